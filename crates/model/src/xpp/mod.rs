//! XPPAUT's `.ode` files.

mod digits;
mod entries;
mod lines;
mod scope;
mod statement;

use bifurc_expr::{Expr, is_name, plain_spelling};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::functions::Functions;
use crate::link::{circular, dependency_order, substitute_all};
use crate::names::Kind;
use crate::source::words;
use crate::{Error, Model, Place, Text};
use entries::Entry;
use lines::{Arrays, logical_lines};
use scope::XppScope;
use statement::{Statement, is_plain_done, refusal, statement};

pub(crate) fn read(model: &mut Model, file_name: &str, text: String) -> Result<(), Error> {
    let file = Place::whole(file_name, text);
    model.names.ignore_case = true;
    model.declare_time(file.clone())?;
    let mut reader = Reader { model, functions: Functions::default(), lists: Lists::default() };
    reader.declare(&file)?;
    if reader.model.variables.is_empty() {
        let error = Error::new(format!("{file_name} has no differential equations"));
        return Err(error.help("an equation is written `x'=...` or `dx/dt=...`, before the line `done`"));
    }
    reader.define()
}

/// The form in which the spellings of one name are equal.
fn folded(name: &str) -> String {
    plain_spelling(name).to_lowercase()
}

/// What is put off until every name is declared.
#[derive(Default)]
struct Lists {
    formulas: Vec<(Kind, usize, Text)>,
    functions: Vec<(Text, Vec<String>, Text)>,
    parameters: Vec<(usize, Entry)>,
    initial: Vec<Entry>,
    auxiliary: Vec<(Text, Text)>,
    /// The option that makes the equations a map.
    discrete: Option<Text>,
    /// The value of the option `t0`.
    start: Option<Text>,
}

struct Reader<'a> {
    model: &'a mut Model,
    functions: Functions,
    lists: Lists,
}

impl Reader<'_> {
    fn declare(&mut self, file: &Place) -> Result<(), Error> {
        let mut arrays = Arrays::default();
        let mut lines = logical_lines(file, self.model);
        let is_done = |line: &Text| line.as_str().eq_ignore_ascii_case("done");
        lines.truncate(lines.iter().position(is_done).map_or(usize::MAX, |last| last + 1));
        let mut renamed = FxHashSet::default();
        for name in digits::declared(&lines) {
            let text = name.as_str();
            self.model
                .warn(name.place(), &format!("`{text}` starts with a digit, so it is named `_{text}` here"));
            self.model.display_names.insert(format!("_{text}"), text.into());
            renamed.insert(folded(text));
        }
        'file: for line in lines {
            let expanded = arrays.expand(digits::renamed(line, &renamed))?;
            arrays.quirks.drain(..).for_each(|(place, quirk)| self.model.warn(&place, quirk));
            for line in expanded {
                if !self.take(&line)? {
                    break 'file;
                }
            }
        }
        arrays.finish()?;
        let map = |option: Text| refusal(&option, &format!("a discrete map (`meth={}`)", option.as_str()));
        self.lists.discrete.take().map_or(Ok(()), |option| Err(map(option)))
    }

    /// Takes in one line, and says whether the file goes on.
    fn take(&mut self, line: &Text) -> Result<bool, Error> {
        let (model, lists) = (&mut *self.model, &mut self.lists);
        match statement(line)? {
            Statement::Formula { kind, name, formula } => {
                lists.formulas.push((
                    kind,
                    model.declare(kind, name.as_str(), name.place().clone())?,
                    formula,
                ));
            }
            Statement::Parameters(entries) => {
                for entry in entries {
                    if entry.at_zero {
                        let name = entry.name.as_str();
                        let message =
                            format!("`{name}(0)` is among the parameters, and is read as an initial value");
                        model.warn(entry.name.place(), &message);
                        lists.initial.push(entry);
                        continue;
                    }
                    let index =
                        model.declare(Kind::Parameter, entry.name.as_str(), entry.name.place().clone())?;
                    lists.parameters.push((index, entry));
                }
            }
            Statement::Function { name, arguments, body } => lists.functions.push((name, arguments, body)),
            Statement::Untreatable { name, fault } => self.functions.define(folded(&name), 1, Err(fault)),
            Statement::Initial(entries) => lists.initial.extend(entries),
            Statement::Aux { name, formula } => lists.auxiliary.push((name, formula)),
            Statement::Options { method, start } => {
                if let Some(method) = method {
                    lists.discrete = method.as_str().starts_with(['d', 'D']).then_some(method);
                }
                lists.start = start.or(lists.start.take());
            }
            Statement::Event(refusal) => drop(model.event.get_or_insert(refusal)),
            Statement::Nothing => {}
            Statement::Prose => model.warn(line.place(), "this line is no statement, and is passed over"),
            Statement::Done if is_plain_done(line.as_str()) => return Ok(false),
            Statement::Done => {
                model.warn(
                    line.place(),
                    "as in XPPAUT, this line is taken for `done`, and the rest is not read",
                );
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn define(mut self) -> Result<(), Error> {
        let lists = std::mem::take(&mut self.lists);
        self.define_functions(&lists.functions)?;
        for (kind, index, formula) in lists.formulas {
            let written = self.parse(&formula, &[])?;
            self.model.define(kind, index, written, formula.place().clone());
        }
        for (index, entry) in &lists.parameters {
            let value = self.value(entry)?;
            self.model.define(
                Kind::Parameter,
                *index,
                value,
                entry.value.as_ref().unwrap_or(&entry.name).place().clone(),
            );
        }
        self.model.variables.iter_mut().for_each(|variable| variable.initial = Some(Expr::ZERO));
        for entry in &lists.initial {
            self.initial_value(entry)?;
        }
        for (name, formula) in &lists.auxiliary {
            self.auxiliary(name, formula)?;
        }
        lists.start.iter().for_each(|start| self.start_at(start));
        self.model.link_at_start()
    }

    /// Solutions start at time 0, so the formulas get their time from `t0` on.
    fn start_at(&mut self, start: &Text) {
        let value =
            self.parse(start, &[]).ok().filter(|&value| self.model.graph.as_constant(value).is_some());
        let Model { graph, variables, definitions, time, .. } = &mut *self.model;
        let rates = variables.iter_mut().map(|own| &mut own.written);
        let slots: Vec<&mut Expr> = rates.chain(definitions.iter_mut().map(|own| &mut own.written)).collect();
        let is_timed = graph.symbols(&slots.iter().map(|slot| **slot).collect::<Vec<_>>()).contains(time);
        let message = match value {
            _ if !is_timed || value == Some(Expr::ZERO) => return,
            Some(value) => {
                let shifted = graph.add(*time, value);
                substitute_all(graph, slots, &[(*time, shifted)].into_iter().collect());
                format!("time counts from `t0`: the file's `t` is {} here", graph.text(shifted))
            }
            None => "`t0` is no number, and is passed over".into(),
        };
        self.model.warn(start.place(), &message);
    }

    fn parse(&mut self, formula: &Text, arguments: &[String]) -> Result<Expr, Error> {
        let mut scope = XppScope { names: &self.model.names, functions: &mut self.functions, arguments };
        formula.parse(&mut self.model.graph, &mut scope).map_err(|error| self.functions.blame(error))
    }

    fn define_functions(&mut self, functions: &[(Text, Vec<String>, Text)]) -> Result<(), Error> {
        let mut positions = FxHashMap::default();
        for (position, (name, ..)) in functions.iter().enumerate() {
            if let Some(first) = positions.insert(folded(name.as_str()), position) {
                let line = functions[first].0.place().line();
                return Err(name.place().error(format!(
                    "duplicate name: `{}` is already a function, on line {line}",
                    name.as_str()
                )));
            }
        }
        let needs = |position: usize| {
            let heads =
                functions[position].2.as_str().split_inclusive('(').filter_map(|part| part.strip_suffix('('));
            let called =
                heads.filter_map(|head| words(head).last().filter(|word| head.trim_end().ends_with(word)));
            called.filter_map(|name| positions.get(&folded(name)).copied()).collect()
        };
        let order = dependency_order(functions.len(), needs).map_err(|cycle| {
            circular(cycle.iter().map(|&at| functions[at].0.as_str()), functions[cycle[0]].0.place())
        })?;
        for (name, arguments, body) in order.into_iter().map(|position| &functions[position]) {
            let value = self.parse(body, arguments);
            self.functions.define(folded(name.as_str()), arguments.len(), value);
            self.model.functions.push((name.as_str().into(), body.place().clone()));
        }
        Ok(())
    }

    /// What the author meant by an entry, with a warning if XPPAUT, which takes only the number
    /// that a value starts with, reads something else.
    fn value(&mut self, entry: &Entry) -> Result<Expr, Error> {
        let Some(value) = &entry.value else { return Ok(Expr::ZERO) };
        let meant = self.parse(value, &[])?;
        let text = value.as_str();
        let prefix = (1..=text.len().min(64))
            .rev()
            .filter_map(|end| text.get(..end))
            .find(|start| start.parse::<f64>().is_ok());
        let read = prefix.filter(|_| entry.seen).unwrap_or("0");
        let same = read == text
            || self.model.graph.as_constant(meant).is_some_and(|meant| read.parse() == Ok(meant.to_f64()));
        if !same && !entry.takes_formula() {
            let name = entry.name.as_str();
            self.model
                .warn(value.place(), &format!("`{name}` is read as {text} here, but as {read} by XPPAUT"));
        }
        Ok(meant)
    }

    fn initial_value(&mut self, entry: &Entry) -> Result<(), Error> {
        let (name, place) = (entry.name.as_str(), entry.name.place());
        let Some(index) = self
            .model
            .names
            .find(&self.model.graph, name)
            .filter(|found| found.kind == Kind::Variable)
            .map(|found| found.index)
        else {
            self.model.warn(
                place,
                &format!("`{name}` has no differential equation, so its initial value is not used"),
            );
            return Ok(());
        };
        self.model.variables[index].initial = Some(self.value(entry)?);
        Ok(())
    }

    /// No formula can read an `aux`, so it may take another name, or be left out, at no cost to the model.
    fn auxiliary(&mut self, name: &Text, formula: &Text) -> Result<(), Error> {
        let written = match self.parse(formula, &[]) {
            Ok(written) => written,
            Err(error) => {
                let message = format!("the aux `{}` is left out: {}", name.as_str(), error.message());
                self.model.warn(error.place().unwrap_or(name.place()), &message);
                return Ok(());
            }
        };
        if self
            .model
            .names
            .find(&self.model.graph, name.as_str())
            .is_some_and(|found| found.symbol == written)
        {
            return Ok(());
        }
        let parts: Vec<&str> = name
            .as_str()
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .filter(|part| !part.is_empty())
            .collect();
        let plain = Some(parts.join("_")).filter(|plain| is_name(plain));
        let free = self.model.free_name(&plain.unwrap_or_else(|| {
            format!("aux{}", name.as_str().replace(|c: char| !c.is_ascii_alphanumeric(), ""))
        }));
        if free != name.as_str() {
            self.model.warn(name.place(), &format!("the aux `{}` is named `{free}` here", name.as_str()));
        }
        let index = self.model.declare(Kind::Definition, &free, name.place().clone())?;
        self.model.define(Kind::Definition, index, written, formula.place().clone());
        Ok(())
    }
}
