//! The `claims` of a spec.

use bifurc_expr::suggestion;
use rustc_hash::FxHashSet;

use super::value::Value;
use super::{Reader, layout};
use crate::link::check_interval;
use crate::names::Kind;
use crate::{Bounds, Claim, Error, Expected, PointKind, Restriction};

impl Reader<'_> {
    pub(super) fn claims(&mut self, written: &[layout::Claim]) -> Result<(), Error> {
        let mut names = FxHashSet::default();
        for claim in written {
            let claim = self.claim(claim)?;
            if !names.insert(claim.name.clone()) {
                return Err(claim
                    .place
                    .error(format!("duplicate name: there is already a claim `{}`", claim.name)));
            }
            self.model.claims.push(claim);
        }
        for correction in written.iter().filter_map(|claim| claim.correction) {
            let name = correction.string(self.file)?;
            if !names.contains(name.as_str()) {
                let help =
                    suggestion(name.as_str(), self.model.claims.iter().map(|claim| claim.name.as_str()));
                return Err(name
                    .place()
                    .error(format!("unknown claim `{}`", name.as_str()))
                    .maybe_help(help));
            }
        }
        Ok(())
    }

    fn claim(&mut self, claim: &layout::Claim) -> Result<Claim, Error> {
        let name = claim.name.string(self.file)?;
        let mut restrictions = Vec::new();
        for (index, value) in self.keyed(Kind::Parameter, &claim.r#where)? {
            restrictions.push((index, self.restriction(value)?));
        }
        let expect = claim.expect.map(|value| self.choice(value, &Expected::NAMED, "verdict")).transpose()?;
        Ok(Claim {
            name: name.as_str().into(),
            place: name.place().clone(),
            at: claim.at.map(|value| self.choice(value, &PointKind::NAMED, "kind of point")).transpose()?,
            restrictions,
            unit: claim.unit.map(|value| self.index(Kind::Variable, value)).transpose()?,
            given: claim.given.iter().map(|value| value.string(self.file)).collect::<Result<_, _>>()?,
            says: claim.says.string(self.file)?,
            expect: expect.unwrap_or_default(),
            note: self.optional_string(claim.note)?,
            correction: self.optional_string(claim.correction)?,
        })
    }

    fn restriction(&mut self, value: Value) -> Result<Restriction, Error> {
        if !value.is_pair() {
            return self.in_parameters(value).map(Restriction::Value);
        }
        let ends = self.model.parse_range(&value.interval(self.file)?)?;
        // Ends in parameters have no value until the claim is decided.
        if self.model.graph.symbols(&ends).is_empty() {
            let bounds = Bounds { lower: Some(ends[0]), upper: Some(ends[1]) };
            check_interval(&self.model.graph, bounds, "this range", &value.place(self.file))?;
        }
        Ok(Restriction::Range(ends))
    }

    fn choice<T: Copy>(&self, value: Value, choices: &[(&str, T)], what: &str) -> Result<T, Error> {
        let word = value.word(self.file)?;
        let chosen = choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(word.as_str()));
        chosen.map(|choice| choice.1).ok_or_else(|| {
            let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
            let help = suggestion(word.as_str(), names.iter().copied());
            let help = help.unwrap_or_else(|| format!("choose from {}", names.join(", ")));
            word.place().error(format!("unknown {what} `{}`", word.as_str())).help(help)
        })
    }
}
