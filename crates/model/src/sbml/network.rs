//! From compartments, species, parameters, rules and reactions to differential equations.
//!
//! A species' name is its concentration, unless it has only substance units or, in level 2, its
//! compartment has no dimensions. Where a compartment changes size the state is the amount, `S_amount`, and the
//! concentration is a definition; so no derivative of a size is ever needed.

use bifurc_expr::Expr;
use rustc_hash::{FxHashMap, FxHashSet};

use super::math::{Locals, Math};
use super::xml::Element;
use crate::Error;
use crate::error::printable;
use crate::names::Kind;

/// A name of the model, by kind and index.
type Slot = (Kind, usize);

/// A compartment, a species, a parameter or a stoichiometry.
struct Quantity<'a> {
    id: &'a str,
    element: Element<'a>,
    slot: Slot,
    /// Where the amount is kept, if it is not the quantity itself.
    amount: Option<Slot>,
}

struct Network<'a> {
    math: Math<'a>,
    content: Element<'a>,
    is_level_2: bool,
    rules: FxHashMap<&'a str, Element<'a>>,
    assignments: FxHashMap<&'a str, Element<'a>>,
    compartments: FxHashMap<&'a str, Element<'a>>,
    /// Every identifier of the file, which no made-up name may take.
    taken: FxHashSet<&'a str>,
    quantities: Vec<Quantity<'a>>,
    /// For each species, the amount that the reactions make of it in unit time.
    production: FxHashMap<&'a str, Expr>,
}

pub(super) fn read<'a>(math: Math<'a>, content: Element<'a>, is_level_2: bool) -> Result<(), Error> {
    let declared = ["listOfCompartments", "listOfSpecies", "listOfParameters"]
        .into_iter()
        .flat_map(|list| content.list(list));
    let reactions: Vec<Element> = content.list("listOfReactions").collect();
    let references =
        reactions.iter().flat_map(|&reaction| participants(reaction)).map(|participant| participant.0);
    let elements: Vec<Element> =
        declared.chain(references.filter(|reference| reference.attribute("id").is_some())).collect();
    let mut network = Network {
        math,
        content,
        is_level_2,
        rules: by_attribute(content.list("listOfRules").filter(has_math), "variable")?,
        assignments: by_attribute(content.list("listOfInitialAssignments").filter(has_math), "symbol")?,
        compartments: by_attribute(content.list("listOfCompartments"), "id")?,
        taken: elements.iter().chain(&reactions).filter_map(|element| element.attribute("id")).collect(),
        quantities: Vec::new(),
        production: FxHashMap::default(),
    };
    elements.into_iter().try_for_each(|element| network.declare(element))?;
    let rates = reactions
        .iter()
        .map(|&reaction| network.declare_reaction(reaction))
        .collect::<Result<Vec<_>, _>>()?;
    network.declare_made_up(Kind::Time, "t", content)?;
    network.check_targets()?;
    network.math.define_functions(&content.list("listOfFunctionDefinitions").collect::<Vec<_>>())?;

    let mut local_uses = FxHashMap::default();
    for local in reactions.iter().flat_map(|&reaction| local_parameters(reaction)) {
        *local_uses.entry(local.required("id")?).or_insert(0) += 1;
    }
    for (&reaction, rate) in reactions.iter().zip(rates) {
        network.define_reaction(reaction, rate, &local_uses)?;
    }
    std::mem::take(&mut network.quantities).iter().try_for_each(|quantity| network.define(quantity))?;
    if network.math.model.variables.is_empty() {
        return Err(content.error(
            "this model has no differential equations: no species reacts, and there is no rate rule",
        ));
    }
    network.math.define_rates()?;
    network.math.model.link_at_start()?;
    network.math.model.bound_species();
    Ok(())
}

/// Level 3 lets a rule or an assignment be empty, and then it does nothing.
fn has_math(element: &Element) -> bool {
    element.child("math").is_some_and(|math| math.children().next().is_some())
}

fn by_attribute<'a>(
    elements: impl Iterator<Item = Element<'a>>,
    name: &str,
) -> Result<FxHashMap<&'a str, Element<'a>>, Error> {
    let mut found = FxHashMap::default();
    for element in elements {
        let id = element.required(name)?;
        if let Some(first) = found.insert(id, element) {
            return Err(element.error(format!(
                "duplicate name: `{id}` already has its `{}`, on line {}",
                first.tag(),
                first.place().line()
            )));
        }
    }
    Ok(found)
}

/// The reactants and products of a reaction, each with whether it is a product.
fn participants(reaction: Element<'_>) -> impl Iterator<Item = (Element<'_>, bool)> {
    let side = |list, is_product| reaction.list(list).map(move |reference| (reference, is_product));
    side("listOfReactants", false).chain(side("listOfProducts", true))
}

fn local_parameters(reaction: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    reaction
        .child("kineticLaw")
        .into_iter()
        .flat_map(|law| law.list("listOfParameters").chain(law.list("listOfLocalParameters")))
}

impl<'a> Network<'a> {
    fn declare(&mut self, element: Element<'a>) -> Result<(), Error> {
        let id = element.required("id")?;
        let (rule, is_species) = (self.rules.get(id).map(|rule| rule.tag()), element.tag() == "species");
        if rule.is_none()
            && !self.assignments.contains_key(id)
            && let Some(alias) = self.alias(element)?
        {
            self.math.aliases.insert(id, alias);
            return Ok(());
        }
        let kind = match rule {
            Some("rateRule") => Kind::Variable,
            Some(_) => Kind::Definition,
            None if is_species && !element.flag("boundaryCondition") && !element.flag("constant") => {
                Kind::Variable
            }
            None => Kind::Parameter,
        };
        let is_diluted =
            rule.is_none() && self.container(element)?.is_some_and(|size| self.rules.contains_key(size));
        let amount =
            is_diluted.then(|| self.declare_made_up(kind, &format!("{id}_amount"), element)).transpose()?;
        let kind = if is_diluted { Kind::Definition } else { kind };
        let slot = (kind, self.math.model.declare(kind, id, element.place())?);
        if let (true, (Kind::Variable, index)) = (is_species, amount.unwrap_or(slot)) {
            self.math.model.variables[index].is_free_species = true;
        }
        if let Some(name) = element.attribute("name").filter(|name| !name.is_empty() && *name != id) {
            self.math.model.display_names.insert(id.into(), printable(name));
        }
        self.quantities.push(Quantity { id, element, slot, amount });
        Ok(())
    }

    /// What stands for an element that needs no name: a fixed stoichiometry, or a parameter with no finite value.
    fn alias(&mut self, element: Element) -> Result<Option<Result<Expr, Error>>, Error> {
        Ok(match element.tag() {
            "speciesReference" => Some(Ok(self.number(element, "stoichiometry")?.unwrap_or(Expr::ONE))),
            "parameter" if self.number(element, "value")?.is_none() => {
                let value = element.attribute("value").and_then(|text| text.parse::<f64>().ok());
                let graph = &mut self.math.model.graph;
                let sign = value
                    .filter(|value| value.is_infinite())
                    .map(|value| graph.integer(value.signum() as i64));
                Some(sign.map(|sign| graph.div(sign, Expr::ZERO)).ok_or_else(|| no_value(element)))
            }
            _ => None,
        })
    }

    fn declare_made_up(&mut self, kind: Kind, wanted: &str, element: Element) -> Result<Slot, Error> {
        let mut name = self.math.model.free_name(wanted);
        while self.taken.contains(name.as_str()) {
            name = self.math.model.free_name(&format!("{name}_"));
        }
        Ok((kind, self.math.model.declare(kind, &name, element.place())?))
    }

    fn declare_reaction(&mut self, reaction: Element) -> Result<usize, Error> {
        self.math.model.declare(Kind::Definition, reaction.required("id")?, reaction.place())
    }

    fn check_targets(&self) -> Result<(), Error> {
        let known: FxHashSet<&str> = self.quantities.iter().map(|quantity| quantity.id).collect();
        let strays = self.rules.iter().chain(&self.assignments).filter(|(id, _)| !known.contains(*id));
        match strays.min_by_key(|(id, _)| **id) {
            Some((id, element)) => {
                Err(element.error(format!("`{id}` is no compartment, species or parameter")))
            }
            None => Ok(()),
        }
    }

    fn number(&mut self, element: Element, attribute: &str) -> Result<Option<Expr>, Error> {
        element.attribute(attribute).map_or(Ok(None), |text| self.math.number(text, element))
    }

    fn symbol(&self, (kind, index): Slot) -> Expr {
        self.math.model.names.symbol(kind, index).unwrap_or(Expr::ZERO)
    }

    /// The compartment of a species, unless that has no dimensions in level 2.
    fn compartment(&self, element: Element<'a>) -> Result<Option<&'a str>, Error> {
        if element.tag() != "species" {
            return Ok(None);
        }
        let id = element.required("compartment")?;
        let compartment =
            self.compartments.get(id).ok_or_else(|| element.error(format!("unknown compartment `{id}`")))?;
        Ok(compartment
            .attribute("spatialDimensions")
            .is_none_or(|count| !self.is_level_2 || count.parse() != Ok(0.0))
            .then_some(id))
    }

    /// The compartment of a species whose name is a concentration.
    fn container(&self, element: Element<'a>) -> Result<Option<&'a str>, Error> {
        Ok(self.compartment(element)?.filter(|_| !element.flag("hasOnlySubstanceUnits")))
    }

    fn size(&self, compartment: Option<&str>, element: Element) -> Result<Expr, Error> {
        compartment.map_or(Ok(Expr::ONE), |id| self.math.named(id, element))
    }

    /// `uses` counts the reactions that have a local parameter of each name.
    fn define_reaction(
        &mut self,
        reaction: Element<'a>,
        rate: usize,
        uses: &FxHashMap<&str, usize>,
    ) -> Result<(), Error> {
        let id = reaction.required("id")?;
        let mut locals = Locals::default();
        for local in local_parameters(reaction) {
            let name = local.required("id")?;
            let value = self.number(local, "value")?.ok_or_else(|| no_value(local))?;
            let is_unique = uses[name] == 1 && !self.taken.contains(name);
            let slot = self.declare_made_up(
                Kind::Parameter,
                &if is_unique { name.into() } else { format!("{id}_{name}") },
                local,
            )?;
            self.math.model.define(Kind::Parameter, slot.1, value, local.place());
            locals.insert(name, self.symbol(slot));
        }
        let law = reaction.child("kineticLaw").filter(has_math);
        let law = law.ok_or_else(|| {
            reaction.error(format!(
                "the reaction `{id}` has no kinetic law, so it gives no differential equation"
            ))
        })?;
        let written = self.math.inside(law, &locals)?;
        self.math.model.define(Kind::Definition, rate, written, law.place());

        let rate = self.symbol((Kind::Definition, rate));
        for (reference, is_product) in participants(reaction) {
            let species = reference.required("species")?;
            self.math.named(species, reference)?;
            let count = match (reference.child("stoichiometryMath"), reference.attribute("id")) {
                (Some(math), _) => self.math.inside(math, &Locals::default())?,
                (_, Some(id)) => self.math.named(id, reference)?,
                _ => self.number(reference, "stoichiometry")?.unwrap_or(Expr::ONE),
            };
            let (graph, total) =
                (&mut self.math.model.graph, self.production.entry(species).or_insert(Expr::ZERO));
            let term = graph.mul(count, rate);
            *total = if is_product { graph.add(*total, term) } else { graph.sub(*total, term) };
        }
        Ok(())
    }

    fn define(&mut self, quantity: &Quantity<'a>) -> Result<(), Error> {
        let &Quantity { id, element, slot, amount } = quantity;
        let rule = self.rules.get(id).copied();
        if let Some(rule) = rule {
            let written = self.math.inside(rule, &Locals::default())?;
            self.math.model.define(slot.0, slot.1, written, rule.place());
        }
        if slot.0 == Kind::Definition && amount.is_none() {
            return Ok(());
        }
        let size = self.size(self.container(element)?, element)?;
        let (kind, index) = amount.unwrap_or(slot);
        let start = self.start(quantity)?;
        if let Some(amount) = amount {
            let amount = self.symbol(amount);
            let concentration = self.math.model.graph.div(amount, size);
            self.math.model.define(slot.0, slot.1, concentration, element.place());
        }
        if kind == Kind::Parameter {
            self.math.model.define(kind, index, start, self.assignments.get(id).unwrap_or(&element).place());
            return Ok(());
        }
        self.math.model.variables[index].initial = Some(start);
        if rule.is_none() {
            let factor = element.attribute("conversionFactor").or(self.content.attribute("conversionFactor"));
            let factor = factor.map_or(Ok(Expr::ONE), |factor| self.math.named(factor, element))?;
            let graph = &mut self.math.model.graph;
            let made = graph.mul(factor, self.production.get(id).copied().unwrap_or(Expr::ZERO));
            let rate = if amount.is_some() { made } else { graph.div(made, size) };
            self.math.model.define(kind, index, rate, element.place());
        }
        Ok(())
    }

    /// The value at time 0, as an amount if that is what is kept.
    fn start(&mut self, &Quantity { id, element, amount, .. }: &Quantity<'a>) -> Result<Expr, Error> {
        let is_concentration = self.container(element)?.is_some();
        let (attribute, default) = match element.tag() {
            "species" if element.attribute("initialAmount").is_some() => ("initialAmount", Expr::ZERO),
            "species" => ("initialConcentration", Expr::ZERO),
            "compartment" => ("size", Expr::ONE),
            "parameter" => ("value", Expr::ZERO),
            _ => ("stoichiometry", Expr::ONE),
        };
        let (given, given_per_size) = match self.assignments.get(id) {
            Some(&assignment) => (self.math.inside(assignment, &Locals::default())?, is_concentration),
            None => match self.number(element, attribute)? {
                Some(value) => (value, attribute == "initialConcentration"),
                None if element.attribute(attribute).is_some() && attribute != "size" => {
                    return Err(no_value(element));
                }
                None => {
                    if element.attribute("spatialDimensions") != Some("0") {
                        let message = format!(
                            "`{id}` has no value, so {} is taken",
                            self.math.model.graph.text(default)
                        );
                        self.math.model.warn(&element.place(), &message);
                    }
                    return Ok(default);
                }
            },
        };
        let size = self.size(self.compartment(element)?, element)?;
        Ok(match (given_per_size, is_concentration && amount.is_none()) {
            (true, false) => self.math.model.graph.mul(given, size),
            (false, true) => self.math.model.graph.div(given, size),
            _ => given,
        })
    }
}

fn no_value(element: Element) -> Error {
    element.error(format!("`{}` has no finite value", element.attribute("id").unwrap_or_default()))
}
