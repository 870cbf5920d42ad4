//! The points of a claim's set at which its relation has no meaning.

use std::collections::BTreeMap;

use super::Poser;
use crate::verify::gaps::{Gap, complement, gaps, put_in, switches};
use crate::verify::locus::Piece;
use crate::verify::reading::{Figure, Mention};
use crate::verify::solver::{Case, Fact, Signs};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flaw {
    Undefined(Gap),
    /// The field under `curl` is not orthogonal to the flow.
    Oblique,
    /// The field may lack derivatives of this order, which a figure needs.
    Rough(usize),
    /// The split into new infections and transfers gives no R0.
    Inadmissible,
    /// The relation needs figures, and points in doubt have none.
    Unexamined,
}

impl Poser<'_> {
    /// Where the relation's formula is undefined, or a premise of `curl` fails.
    pub(super) fn flaws(&self, piece: &Piece) -> BTreeMap<Gap, Flaw> {
        let says = &self.setting.reading.says;
        let needed = self.resolved(piece, &[&[says.left, says.right], &self.needed[..]].concat());
        let orthogonal = self.resolved(piece, &self.orthogonal);
        let undefined = gaps(&mut self.graph.borrow_mut(), &needed);
        let oblique =
            orthogonal.into_iter().map(|product| (vec![Fact::new(product, Signs::NON_ZERO)], Flaw::Oblique));
        self.possible(piece, undefined.into_iter().map(undefined_at).chain(oblique))
    }

    /// Where the relation has no meaning though its formula has a value, so that a point there refutes nothing.
    pub(super) fn hidden_flaws(&self, piece: &Piece) -> BTreeMap<Gap, Flaw> {
        let (setting, smooth) = (self.setting, self.resolved(piece, &self.smooth));
        let mut graph = self.graph.borrow_mut();
        let mut undefined = switches(&mut graph, &smooth, &setting.field.system().state);
        undefined.extend(setting.lost_gaps(&mut graph));
        let order = if self.doubt.is_none() { self.smoothness.sufficient.len() - 1 } else { 0 };
        let rough = complement(&mut graph, &self.smoothness.sufficient[order]);
        drop(graph);
        let rough = rough.into_iter().map(|gap| (gap, Flaw::Rough(order)));
        let inadmissible = setting
            .premises_of_r0
            .iter()
            .map(|&expr| (vec![Fact::new(expr, Signs::NEGATIVE)], Flaw::Inadmissible));
        self.possible(piece, undefined.into_iter().map(undefined_at).chain(rough).chain(inadmissible))
    }

    /// The flaws with the figures and the pinned parameters put in, less those that are then plainly absent.
    fn possible(&self, piece: &Piece, flaws: impl Iterator<Item = (Gap, Flaw)>) -> BTreeMap<Gap, Flaw> {
        let mut graph = self.graph.borrow_mut();
        let resolved = |(gap, flaw): (Gap, Flaw)| {
            let gap = put_in(&mut graph, &gap, &piece.figures)?;
            let gap = put_in(&mut graph, &gap, &self.setting.pinned)?;
            // A figure that this piece lacks could have any value.
            let symbols = graph.symbols(&gap.iter().map(|fact| fact.expr).collect::<Vec<_>>());
            let is_lacking = |own: &Mention| {
                symbols.contains(&own.symbol) && !(own.figure == Figure::Unstable && self.doubt.is_none())
            };
            Some((if self.setting.reading.mentions.iter().any(is_lacking) { Vec::new() } else { gap }, flaw))
        };
        flaws.filter_map(resolved).collect()
    }
}

fn undefined_at(gap: Gap) -> (Gap, Flaw) {
    (gap.clone(), Flaw::Undefined(gap))
}

/// Pieces that hold the points at which some fact of the gap is false.
pub(super) fn outside(gap: &Gap) -> Vec<Piece> {
    gap.iter().map(|fact| Case { deferred: vec![fact.negated()], ..Case::default() }.into()).collect()
}
