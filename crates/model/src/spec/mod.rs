//! The project's own format: a RON file.

mod claims;
mod layout;
mod mistakes;
mod value;
mod write;

use bifurc_expr::{Comparison, Expr, is_name};
use rustc_hash::FxHashSet;

use crate::names::{Kind, ModelScope};
use crate::{Error, Invariant, Model, Place, limits};
use layout::{Entries, Spec};
use value::Value;

pub(crate) fn read(model: &mut Model, file_name: &str, text: String) -> Result<(), Error> {
    let file = Place::whole(file_name, mistakes::with_plain_punctuation(text));
    let spec: Spec = value::deserialize(&file)?;
    Reader { model, file: &file }.read(&spec)
}

/// Whether `text` starts as a spec does.
pub(crate) fn is_spec(text: &str) -> bool {
    let start = mistakes::significant(text).next().map_or("", |span| &text[span.start..]);
    start.starts_with("#![") || start.strip_prefix("Model").unwrap_or(start).trim_start().starts_with('(')
}

/// The variable of a key of `equations`, which may be written `S`, `S'` or `dS/dt`.
fn differentiated(key: &str) -> &str {
    let quotient = || key.strip_prefix('d')?.split_once('/').filter(|sides| sides.1.trim() == "dt");
    let name = key.strip_suffix(['\'', '′']).or_else(|| Some(quotient()?.0)).map(str::trim);
    name.filter(|name| is_name(name)).unwrap_or(key)
}

struct Reader<'a> {
    model: &'a mut Model,
    file: &'a Place,
}

impl Reader<'_> {
    fn read(&mut self, spec: &Spec) -> Result<(), Error> {
        if spec.equations.0.is_empty() {
            let error = Error::new(format!("{} has no equations", self.file.file()));
            return Err(error.help(r#"give each variable its rate, as in `equations: { "x": "1 - x" }`"#));
        }
        if let Some(name) = self.optional_string(spec.name)? {
            self.model.name = name;
        }
        self.model.description = self.optional_string(spec.description)?;
        self.expressions(spec)?;
        self.model.link_definitions()?;
        self.boxes(spec)?;
        self.invariants(&spec.invariants)?;
        self.epidemic(spec)?;
        self.model.evaluate_parameters()?;
        self.claims(&spec.claims)
    }

    fn optional_string(&self, value: Option<Value>) -> Result<Option<String>, Error> {
        value.map(|value| Ok(value.string(self.file)?.as_str().into())).transpose()
    }

    fn expressions(&mut self, spec: &Spec) -> Result<(), Error> {
        let lists = [
            (Kind::Parameter, &spec.parameters),
            (Kind::Definition, &spec.definitions),
            (Kind::Variable, &spec.equations),
        ];
        for (kind, entries) in lists {
            for (key, _) in &entries.0 {
                let name = key.word(self.file)?;
                let text = name.as_str().trim();
                let text = if kind == Kind::Variable { differentiated(text) } else { text };
                self.model.declare(kind, text, name.place().clone())?;
            }
        }
        self.model.declare_time(self.file.clone())?;
        for (kind, entries) in lists {
            for (index, (_, value)) in entries.0.iter().enumerate() {
                let text = value.expression(self.file)?;
                let written = match kind {
                    Kind::Parameter => self.model.parse_in_parameters(&text)?,
                    _ => text.parse(&mut self.model.graph, &mut ModelScope::written(&self.model.names))?,
                };
                self.model.define(kind, index, written, text.place().clone());
            }
        }
        Ok(())
    }

    fn index(&self, kind: Kind, key: Value) -> Result<usize, Error> {
        let name = key.word(self.file)?;
        self.model.index_of(kind, name.as_str()).map_err(|error| error.at(name.place()))
    }

    /// The indices of names of one kind, none of which may come twice.
    fn indices<'v>(
        &self,
        kind: Kind,
        keys: impl IntoIterator<Item = Value<'v>>,
    ) -> Result<Vec<usize>, Error> {
        let mut seen = FxHashSet::default();
        let once = |key: Value| match self.index(kind, key)? {
            index if seen.insert(index) => Ok(index),
            _ => Err(key
                .place(self.file)
                .error(format!("duplicate name: this {} is given twice", kind.noun()))),
        };
        keys.into_iter().map(once).collect()
    }

    fn keyed<'v>(&self, kind: Kind, entries: &Entries<'v>) -> Result<Vec<(usize, Value<'v>)>, Error> {
        let indices = self.indices(kind, entries.0.iter().map(|entry| entry.0))?;
        Ok(indices.into_iter().zip(entries.0.iter().map(|entry| entry.1)).collect())
    }

    fn in_parameters(&mut self, value: Value) -> Result<Expr, Error> {
        self.model.parse_in_parameters(&value.expression(self.file)?)
    }

    fn boxes(&mut self, spec: &Spec) -> Result<(), Error> {
        for (index, value) in self.keyed(Kind::Variable, &spec.domain)? {
            self.model.set_domain(index, &value.interval(self.file)?, value.place(self.file))?;
        }
        for (index, value) in self.keyed(Kind::Variable, &spec.initial)? {
            self.model.variables[index].initial = Some(self.in_parameters(value)?);
        }
        for (index, value) in self.keyed(Kind::Parameter, &spec.ranges)? {
            let ends = self.model.parse_range(&value.interval(self.file)?)?;
            self.model.parameters[index].written_range = Some((ends, value.place(self.file)));
        }
        let Some(plane) = spec.plane else { return Ok(()) };
        let [first, second] = plane.pair(self.file, r#"two parameters, such as ("a", "b")"#)?;
        let named = |key: Value| Ok((self.index(Kind::Parameter, key)?, key.place(self.file)));
        let named = [named(first)?, named(second)?];
        self.model.set_plane(named)
    }

    fn invariants(&mut self, values: &[Value]) -> Result<(), Error> {
        if let Some(extra) = values.get(limits::INVARIANTS) {
            return Err(extra
                .place(self.file)
                .error(format!("there are more than {} invariants", limits::INVARIANTS)));
        }
        let Model { graph, names, definitions, invariants, .. } = self.model;
        for value in values {
            let text = value.string(self.file)?;
            let relation = text.parse_relation(graph, &mut ModelScope::linked(names, definitions))?;
            if relation.comparison != Comparison::Equal {
                return Err(text
                    .place()
                    .error("an invariant must be an equation")
                    .help("bounds belong in `domain`"));
            }
            invariants.push(Invariant {
                left: relation.left,
                right: relation.right,
                place: text.place().clone(),
            });
        }
        Ok(())
    }

    fn epidemic(&mut self, spec: &Spec) -> Result<(), Error> {
        self.model.infected = self.indices(Kind::Variable, spec.infected.iter().copied())?;
        for (index, value) in self.keyed(Kind::Variable, &spec.disease_free)? {
            self.model.variables[index].disease_free = Some(self.in_parameters(value)?);
        }
        for (index, value) in self.keyed(Kind::Variable, &spec.new_infections)? {
            let Model { graph, names, definitions, variables, infected, .. } = self.model;
            let text = value.expression(self.file)?;
            if !infected.contains(&index) {
                let name = &variables[index].name;
                return Err(text
                    .place()
                    .error(format!("`{name}` has new infections but is not listed in `infected`")));
            }
            variables[index].new_infections =
                Some(text.parse(graph, &mut ModelScope::linked(names, definitions))?);
        }
        Ok(())
    }
}
