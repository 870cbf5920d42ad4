//! Changes to a model that come from the command line.

use bifurc_expr::{Expr, plain_character};

use crate::names::{Kind, ModelScope};
use crate::{Bounds, Error, Model, Place, Text};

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
        for text in &overrides.domain {
            let (index, place) =
                self.assignment(Kind::Variable, &argument("domain", text), "name=low:high")?;
            self.set_domain(index, &split(&place, ':', "low:high")?.map(Text::from), place)?;
        }
        for text in &overrides.initial {
            let (index, place) = self.assignment(Kind::Variable, &argument("initial", text), "name=value")?;
            self.variables[index].initial = Some(self.parse_in_parameters(&place.into())?);
        }
        if let Some(text) = &overrides.plane {
            let [first, second] = split(&argument("plane", text), ',', "a,b")?;
            let named = [
                (self.named(Kind::Parameter, &first)?, first),
                (self.named(Kind::Parameter, &second)?, second),
            ];
            self.set_plane(named).map_err(|error| {
                error.help("name two parameters, each with a range, as from `--range a=0:1`")
            })?;
        }
        self.evaluate_parameters()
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
        Ok(())
    }
}
