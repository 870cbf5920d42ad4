//! `rateOf`: the rate of change of a quantity, inside a formula.

use bifurc_expr::{Expr, ExprMap};

use super::math::Math;
use super::xml::Element;
use crate::names::Kind;
use crate::{Cause, Error};

impl Math<'_> {
    /// The symbol of a definition, which [`Self::define_rates`] fills in once the equations are known.
    pub fn rate_of(&mut self, operands: &[Expr], head: Element) -> Result<Expr, Error> {
        let model = &mut *self.model;
        let (operand, kind) = match *operands {
            [only] if model.graph.as_constant(only).is_some() => return Ok(Expr::ZERO),
            [only] if let Some(found) = model.names.of_symbol(only) => (only, found.kind),
            _ => return Err(head.refusal("a `rateOf` of anything but one name of the model")),
        };
        let index = match self.rates.iter().find(|known| known.0 == operand) {
            _ if kind == Kind::Parameter => return Ok(Expr::ZERO),
            Some(known) => known.1,
            None => {
                let name = model.free_name(&format!("rateOf_{}", model.graph.text(operand)));
                let index = model.declare(Kind::Definition, &name, head.place())?;
                self.rates.push((operand, index));
                index
            }
        };
        Ok(model.definitions[index].symbol)
    }

    /// By the chain rule, since a concentration in a compartment that changes size is a definition.
    pub fn define_rates(&mut self) -> Result<(), Error> {
        if self.rates.is_empty() {
            return Ok(());
        }
        let model = &mut *self.model;
        let unknown = model.graph.symbol("#rate");
        self.rates.iter().for_each(|&(_, index)| model.definitions[index].written = unknown);
        model.link_definitions()?;
        let rates = model.variables.iter().map(|own| (own.symbol, own.written));
        let flow: ExprMap<Expr> = rates.chain([(model.time, Expr::ONE)]).collect();
        for &(operand, index) in &self.rates {
            let found = model.names.of_symbol(operand).filter(|found| found.kind == Kind::Definition);
            let value = found.map_or(operand, |found| model.definitions[found.index].value);
            if model.graph.symbols(&[value]).contains(&unknown) {
                let error =
                    model.definitions[index].place.error("a `rateOf` of a `rateOf` cannot be treated");
                return Err(error.because(Cause::Unsupported));
            }
            model.definitions[index].written = model.graph.directional(&[value], &flow)[0];
        }
        Ok(())
    }
}
