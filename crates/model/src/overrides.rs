//! Changes to a model that come from the command line.

use bifurc_expr::{Expr, plain_character};

use crate::link::numbers;
use crate::names::{Kind, ModelScope};
use crate::{Bounds, Error, Model, Place, Text, Variable};

/// Each entry is the text of one flag's argument. Of two for one name, the later wins.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Overrides {
    /// `a=1/3`
    pub set: Vec<String>,
    /// `a=0:2`
    pub range: Vec<String>,
    /// `a,b`
    pub plane: Option<String>,
    /// `x=0:inf`
    pub domain: Vec<String>,
    /// `x=1`
    pub initial: Vec<String>,
    /// `x` or `x=0.3`
    pub freeze: Vec<String>,
    /// Names that are to vary, and so must be parameters.
    pub vary: Vec<String>,
    pub nonnegative: bool,
    /// This one bears on the reading of a file.
    pub ignore_events: bool,
}

/// A flag's argument, placed as it was typed.
fn argument(flag: &str, text: &str) -> Place {
    let line = Place::whole("command line", format!("--{flag} {text}"));
    line.part(flag.len() + 3..line.text().len())
}

/// The two sides of the only `separator`.
fn split(place: &Place, separator: char, form: &str) -> Result<[Place; 2], Error> {
    match place.text().split(separator).collect::<Vec<_>>()[..] {
        [left, right] => Ok([left, right].map(|side| place.of(side.trim()))),
        _ => Err(place.error(format!("expected the form `{form}`"))),
    }
}

impl Model {
    /// Applies overrides and checks the result. After an error the model must not be used.
    pub fn apply(&mut self, overrides: &Overrides) -> Result<(), Error> {
        if *overrides == Overrides::default() {
            return Ok(());
        }
        self.override_states(overrides)?;
        let plane =
            overrides.plane.as_ref().map(|text| split(&argument("plane", text), ',', "a,b")).transpose()?;
        let varied = overrides.vary.iter().map(|name| argument("vary", name.trim()));
        let varied: Vec<Place> = varied.chain(plane.iter().flatten().cloned()).collect();
        let lacking = self.make_parameters(overrides, &varied)?;
        for text in &overrides.set {
            let (index, place) = self.assignment(Kind::Parameter, &argument("set", text), "name=value")?;
            let value = self.parse_in_parameters(&place.clone().into())?;
            let parameter = &mut self.parameters[index];
            (parameter.value, parameter.place, parameter.overridden) = (value, place, true);
        }
        for text in &overrides.range {
            let (index, place) =
                self.assignment(Kind::Parameter, &argument("range", text), "name=low:high")?;
            let ends = self.parse_range(&split(&place, ':', "low:high")?.map(Text::from))?;
            self.parameters[index].written_range = Some((ends, place));
        }
        varied.iter().for_each(|name| self.range_from_domain(name));
        lacking.into_iter().try_for_each(|index| self.value_from_range(index))?;
        if let Some([first, second]) = plane {
            let named = [
                (self.named(Kind::Parameter, &first)?, first),
                (self.named(Kind::Parameter, &second)?, second),
            ];
            self.set_plane(named).map_err(|error| {
                error.help("name two parameters, each with a range, as from `--range a=0:1`")
            })?;
        }
        self.evaluate_parameters()?;
        self.bound_species();
        Ok(())
    }

    fn override_states(&mut self, overrides: &Overrides) -> Result<(), Error> {
        for text in &overrides.domain {
            let (index, place) =
                self.assignment(Kind::Variable, &argument("domain", text), "name=low:high")?;
            self.set_domain(index, &split(&place, ':', "low:high")?.map(Text::from), place)?;
        }
        for text in &overrides.initial {
            let (index, place) = self.assignment(Kind::Variable, &argument("initial", text), "name=value")?;
            let value = self.parse_in_parameters(&place.into())?;
            self.set_initial(index, value);
        }
        let is_free = |own: &&mut Variable| own.domain_place.is_none() || own.is_free_species;
        for variable in self.variables.iter_mut().filter(|own| overrides.nonnegative && is_free(own)) {
            variable.is_free_species = false;
            variable.set_nonnegative(true);
        }
        Ok(())
    }

    /// Makes parameters of the initial values that are named, and of all that is frozen or `varied`.
    /// Returns the indices of those that have no value yet.
    fn make_parameters(&mut self, overrides: &Overrides, varied: &[Place]) -> Result<Vec<usize>, Error> {
        let sides = |flag: &str, text: &str| {
            let place = argument(flag, text);
            let (name, value) =
                place.text().split_once('=').map_or((place.text(), None), |own| (own.0, Some(own.1)));
            (place.of(name.trim()), value.map(|value| place.of(value.trim())))
        };
        for (flag, texts) in [("set", &overrides.set), ("range", &overrides.range)] {
            texts.iter().try_for_each(|text| self.expose_initial(&sides(flag, text).0))?;
        }
        varied.iter().try_for_each(|name| self.expose_initial(name))?;
        let mut lacking = Vec::new();
        for (name, value) in overrides.freeze.iter().map(|text| sides("freeze", text)) {
            let value = value.map(|value| self.parse_in_parameters(&value.into())).transpose()?;
            lacking.extend(self.freeze(&name, value)?);
        }
        for name in varied {
            if self.needs_freezing(name.text()) {
                lacking.extend(self.freeze(name, None)?);
            }
        }
        // A later `--freeze` of the same name may have brought the value.
        let is_given = |symbol| self.frozen.iter().any(|own| own.symbol == symbol && own.initial.is_some());
        lacking.retain(|&index| !is_given(self.parameters[index].symbol));
        Ok(lacking)
    }

    /// Gives the domain 0:inf to each species that has none and starts at 0 or above.
    pub(crate) fn bound_species(&mut self) {
        if self.variables.iter().any(|own| own.is_free_species) {
            let initial: Vec<Expr> =
                self.variables.iter().map(|own| own.initial.unwrap_or(Expr::ZERO)).collect();
            let values = self.exact_values();
            let initial = self.graph.substitute(&initial, &values);
            let starts = self.variables.iter_mut().zip(numbers(&self.graph, &initial));
            starts
                .filter(|(own, _)| own.is_free_species)
                .for_each(|(own, at)| own.set_nonnegative(at >= 0.0));
        }
    }

    /// Whether some species has the domain 0:inf only by default.
    pub fn assumes_nonnegative(&self) -> bool {
        self.variables.iter().any(|own| own.is_free_species && own.domain.lower.is_some())
    }

    /// Adds the formula of `--y` as a definition, whose name is its text.
    pub fn define_formula(&mut self, text: &str) -> Result<(), Error> {
        let formula = Text::from(argument("y", text));
        let value =
            formula.parse(&mut self.graph, &mut ModelScope::linked(&self.names, &self.definitions))?;
        let index = self.declare_unchecked(Kind::Definition, text, formula.place().clone());
        (self.definitions[index].value, self.definitions[index].written) = (value, value);
        Ok(())
    }

    fn named(&self, kind: Kind, place: &Place) -> Result<usize, Error> {
        self.index_of(kind, place.text()).map_err(|error| error.at(place))
    }

    fn assignment(&self, kind: Kind, place: &Place, form: &str) -> Result<(usize, Place), Error> {
        let [name, value] =
            split(place, '=', form).map_err(|error| error.help("repeat the flag for each name"))?;
        Ok((self.named(kind, &name)?, value))
    }

    pub(crate) fn parse_in_parameters(&mut self, text: &Text) -> Result<Expr, Error> {
        text.parse(&mut self.graph, &mut ModelScope::parameters(&self.names))
    }

    /// Whether `text` is minus infinity, plus infinity or neither.
    fn infinity(&self, text: &Text) -> Option<bool> {
        let plain: String =
            text.as_str().chars().map(plain_character).filter(|c| !c.is_whitespace()).collect();
        let word = plain.strip_prefix(['+', '-']).unwrap_or(&plain);
        let infinite = ["inf", "infinity", "∞"].iter().any(|known| known.eq_ignore_ascii_case(word));
        (infinite && self.spelling(word).is_none()).then(|| plain.starts_with('-'))
    }

    pub(crate) fn parse_range(&mut self, ends: &[Text; 2]) -> Result<[Expr; 2], Error> {
        if let Some(end) = ends.iter().find(|end| self.infinity(end).is_some()) {
            return Err(end.place().error("the ends of a parameter's range must be finite"));
        }
        Ok([self.parse_in_parameters(&ends[0])?, self.parse_in_parameters(&ends[1])?])
    }

    pub(crate) fn set_domain(&mut self, index: usize, ends: &[Text; 2], place: Place) -> Result<(), Error> {
        let mut end = |text: &Text, is_lower: bool| match self.infinity(text) {
            None => self.parse_in_parameters(text).map(Some),
            Some(negative) if negative == is_lower => Ok(None),
            Some(_) => {
                Err(text.place().error("a domain may start at `-inf` and end at `inf`, not the reverse"))
            }
        };
        self.variables[index].domain = Bounds { lower: end(&ends[0], true)?, upper: end(&ends[1], false)? };
        self.variables[index].domain_place = Some(place);
        self.variables[index].is_free_species = false;
        Ok(())
    }
}

impl Variable {
    /// Gives it the domain 0:inf, or none.
    fn set_nonnegative(&mut self, is_so: bool) {
        self.domain = Bounds { lower: is_so.then_some(Expr::ZERO), upper: None };
        self.domain_place = is_so.then(|| self.place.clone());
    }
}
