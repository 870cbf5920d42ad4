//! The names of a model: declaring them, and looking them up.

use std::sync::OnceLock;

use bifurc_expr::{Expr, ExprMap, Graph, Meaning, Scope, is_name, plain_spelling, suggestion};
use rustc_hash::FxHashMap;

use crate::{Bounds, Cause, Definition, Error, Model, Parameter, Place, Variable, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Parameter,
    Definition,
    Variable,
    Time,
}

impl Kind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Parameter => "parameter",
            Self::Definition => "definition",
            Self::Variable => "variable",
            Self::Time => "time",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Declared {
    name: String,
    pub symbol: Expr,
    pub kind: Kind,
    /// In the model's list of that kind.
    pub index: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    pub ignore_case: bool,
    declared: Vec<Declared>,
    positions: ExprMap<usize>,
    /// By kind and index.
    symbols: [Vec<Expr>; 4],
    /// Positions by plain spelling, made when first needed; `None` where two names share one.
    spellings: OnceLock<FxHashMap<String, Option<usize>>>,
}

impl Names {
    pub fn symbol(&self, kind: Kind, index: usize) -> Option<Expr> {
        self.symbols[kind as usize].get(index).copied()
    }

    pub fn of_symbol(&self, symbol: Expr) -> Option<&Declared> {
        self.positions.get(&symbol).map(|&position| &self.declared[position])
    }

    /// The name as it was declared, or else the only one that is the same on a keyboard: `beta` for `β`.
    pub fn find(&self, graph: &Graph, name: &str) -> Option<&Declared> {
        graph.find_symbol(name).and_then(|symbol| self.of_symbol(symbol)).or_else(|| {
            let spellings = self.spellings.get_or_init(|| {
                let mut spellings = FxHashMap::default();
                for (position, declared) in self.declared.iter().enumerate() {
                    add_spelling(&mut spellings, self.folded(&declared.name), position);
                }
                spellings
            });
            // An `.ode` file's `5HT` is declared as `_5HT`.
            let prefix = if name.starts_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
            Some(&self.declared[(*spellings.get(&self.folded(&format!("{prefix}{name}")))?)?])
        })
    }

    fn folded(&self, name: &str) -> String {
        let plain = plain_spelling(name);
        if self.ignore_case { plain.to_lowercase() } else { plain.into() }
    }

    pub fn all(&self) -> Vec<String> {
        self.declared.iter().map(|declared| declared.name.clone()).collect()
    }

    fn insert(&mut self, declared: Declared) {
        let position = self.declared.len();
        if let Some(mut spellings) = self.spellings.take() {
            add_spelling(&mut spellings, self.folded(&declared.name), position);
            self.spellings = spellings.into();
        }
        self.positions.insert(declared.symbol, position);
        self.symbols[declared.kind as usize].push(declared.symbol);
        self.declared.push(declared);
    }

    /// The declared name that a new one would clash with.
    pub fn clash(&self, graph: &Graph, name: &str) -> Option<&Declared> {
        if self.ignore_case { self.find(graph, name) } else { self.of_symbol(graph.find_symbol(name)?) }
    }
}

fn add_spelling(spellings: &mut FxHashMap<String, Option<usize>>, spelling: String, position: usize) {
    spellings.entry(spelling).and_modify(|known| *known = None).or_insert(Some(position));
}

/// The names that an expression of a model may use.
#[derive(Clone, Copy, Debug)]
pub struct ModelScope<'a> {
    names: &'a Names,
    /// The definitions to put in; without them, each stays a symbol.
    definitions: Option<&'a [Definition]>,
    only_parameters: bool,
}

impl<'a> ModelScope<'a> {
    pub(crate) fn written(names: &'a Names) -> Self {
        Self { names, definitions: None, only_parameters: false }
    }

    pub(crate) fn linked(names: &'a Names, definitions: &'a [Definition]) -> Self {
        Self { definitions: Some(definitions), ..Self::written(names) }
    }

    pub(crate) fn parameters(names: &'a Names) -> Self {
        Self { only_parameters: true, ..Self::written(names) }
    }
}

impl Scope for ModelScope<'_> {
    fn value(&mut self, graph: &mut Graph, name: &str) -> Meaning {
        let Declared { symbol, kind, index, .. } = *self.names.find(graph, name)?;
        Some(match (kind, self.definitions) {
            (Kind::Parameter, _) => Ok(symbol),
            (Kind::Time, _) if self.only_parameters => {
                Err("only parameters may be used here, not time".into())
            }
            _ if self.only_parameters => {
                Err(format!("only parameters may be used here, and `{name}` is a {}", kind.noun()))
            }
            (Kind::Definition, Some(definitions)) => Ok(definitions[index].value),
            _ => Ok(symbol),
        })
    }

    fn names(&self) -> Vec<String> {
        self.names.all()
    }
}

impl Model {
    /// The model's names, for parsing into its graph or a superset. Definitions are put in.
    pub fn scope(&self) -> ModelScope<'_> {
        ModelScope::linked(&self.names, &self.definitions)
    }

    /// The index of a parameter that the user named.
    pub fn parameter_index(&self, name: &str) -> Result<usize, Error> {
        self.index_of(Kind::Parameter, name)
    }

    /// The index of a variable that the user named.
    pub fn variable_index(&self, name: &str) -> Result<usize, Error> {
        self.index_of(Kind::Variable, name)
    }

    /// The declared spelling of a variable, parameter or definition that the user named.
    pub fn spelling(&self, name: &str) -> Option<&str> {
        self.names
            .find(&self.graph, name)
            .filter(|found| found.kind != Kind::Time)
            .map(|found| found.name.as_str())
    }

    pub(crate) fn index_of(&self, kind: Kind, name: &str) -> Result<usize, Error> {
        const LISTED: usize = 30;
        let noun = kind.noun();
        let message = match self.names.find(&self.graph, name.trim()) {
            Some(found) if found.kind == kind => return Ok(found.index),
            Some(found) if kind == Kind::Parameter && found.kind != Kind::Definition => {
                let what = if found.kind == Kind::Time { "time" } else { "a variable" };
                let error =
                    Error::new(format!("`{name}` is {what}, not a parameter")).because(Cause::UnknownName);
                return Err(error.help(format!("`--freeze {name}` or `--vary {name}` makes it one")));
            }
            Some(found) if found.kind != Kind::Time => {
                format!("`{name}` is a {}, not a {noun}", found.kind.noun())
            }
            _ => format!("unknown {noun} `{name}`"),
        };
        let of_kind = self.names.declared.iter().filter(|declared| declared.kind == kind);
        let known: Vec<&str> = of_kind.map(|declared| declared.name.as_str()).collect();
        let help = suggestion(name, known.iter().copied()).unwrap_or_else(|| match known.len() {
            0 => format!("the model has no {noun}s"),
            1..=LISTED => format!("the {noun}s are {}", known.join(", ")),
            count => format!("the {count} {noun}s begin with {}", known[..LISTED].join(", ")),
        });
        Err(Error::new(message).because(Cause::UnknownName).help(help))
    }

    /// Adds a name, whose expression is 0 until the reader sets it, and returns its index.
    pub(crate) fn declare(&mut self, kind: Kind, name: &str, place: Place) -> Result<usize, Error> {
        self.check_new_name(kind, name, &place)?;
        Ok(self.declare_unchecked(kind, name, place))
    }

    /// The same for a new name that no file could declare, such as `initial.x`.
    pub(crate) fn declare_unchecked(&mut self, kind: Kind, name: &str, place: Place) -> usize {
        let (symbol, zero) = (self.graph.symbol(name), Expr::ZERO);
        let name = name.to_owned();
        let index = self.names.symbols[kind as usize].len();
        self.names.insert(Declared { name: name.clone(), symbol, kind, index });
        match kind {
            Kind::Parameter => self.parameters.push(Parameter::new(name, symbol, zero, place)),
            Kind::Definition => {
                self.definitions.push(Definition { name, symbol, value: zero, written: zero, place })
            }
            Kind::Variable => self.variables.push(Variable {
                name,
                symbol,
                rate: zero,
                written: zero,
                domain: Bounds::default(),
                initial: None,
                disease_free: None,
                new_infections: None,
                place,
                domain_place: None,
                is_free_species: false,
            }),
            Kind::Time => self.time = symbol,
        }
        index
    }

    /// Brings the names up to date, after entries have moved between the model's lists or left them.
    pub(crate) fn renumber(&mut self) {
        let mut names = Names { ignore_case: self.names.ignore_case, ..Names::default() };
        for (kind, symbols) in [
            (Kind::Parameter, self.parameters.iter().map(|own| own.symbol).collect()),
            (Kind::Definition, self.definitions.iter().map(|own| own.symbol).collect()),
            (Kind::Variable, self.state()),
            (Kind::Time, vec![self.time]),
        ] {
            for (index, symbol) in symbols.into_iter().enumerate() {
                let name = self.graph.name(symbol).unwrap_or_default().into();
                names.insert(Declared { name, symbol, kind, index });
            }
        }
        self.names = names;
    }

    /// Gives time the first of `t`, `t_`, ... that is free.
    pub(crate) fn declare_time(&mut self, place: Place) -> Result<(), Error> {
        self.declare(Kind::Time, &self.free_name("t"), place).map(drop)
    }

    /// `name`, with as many underscores appended as it takes to be new.
    pub(crate) fn free_name(&self, name: &str) -> String {
        let mut name = name.to_owned();
        while self.names.clash(&self.graph, &name).is_some() {
            name.push('_');
        }
        name
    }

    /// Sets the expression of a declared name, and the place where it is written.
    pub(crate) fn define(&mut self, kind: Kind, index: usize, written: Expr, place: Place) {
        match kind {
            Kind::Parameter => {
                (self.parameters[index].value, self.parameters[index].place) = (written, place)
            }
            Kind::Definition => {
                (self.definitions[index].written, self.definitions[index].place) = (written, place)
            }
            Kind::Variable => (self.variables[index].written, self.variables[index].place) = (written, place),
            Kind::Time => {}
        }
    }

    fn check_new_name(&self, kind: Kind, name: &str, place: &Place) -> Result<(), Error> {
        let message = match self.names.clash(&self.graph, name) {
            Some(first) => return Err(self.duplicate(first, place).because(Cause::DuplicateName)),
            _ if !is_name(name) => {
                let error = place.error(format!("`{name}` is not a name"));
                return Err(
                    error.help("a name starts with a letter, and goes on with letters, digits and `_`")
                );
            }
            _ if name.len() > limits::NAME_LENGTH => {
                format!("this name is longer than {} bytes", limits::NAME_LENGTH)
            }
            _ if kind == Kind::Variable && self.variables.len() == limits::EQUATIONS => {
                format!("the model has more than {} equations", limits::EQUATIONS)
            }
            _ if self.names.declared.len() > limits::NAMES => {
                format!("the model has more than {} names", limits::NAMES)
            }
            _ => return Ok(()),
        };
        Err(place.error(message))
    }

    /// The error for declaring at `place` a name that was declared before.
    fn duplicate(&self, first: &Declared, place: &Place) -> Error {
        let name = &first.name;
        let first_place = match first.kind {
            Kind::Parameter => &self.parameters[first.index].place,
            Kind::Definition => &self.definitions[first.index].place,
            Kind::Variable => &self.variables[first.index].place,
            Kind::Time => return place.error(format!("`{name}` is time, and cannot be declared")),
        };
        let (noun, line) = (first.kind.noun(), first_place.line());
        place.error(format!("duplicate name: `{name}` is already a {noun}, on line {line}"))
    }
}
