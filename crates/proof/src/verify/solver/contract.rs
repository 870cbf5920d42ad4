//! What affine forms can say about one box: that it holds no solution, or a smaller box that holds them all.

use bifurc_algebra::{Affine, Interval};
use bifurc_expr::Evaluator;

use super::{Fact, Signs};

/// Contraction is repeated while it takes this share off some side.
const WORTHWHILE: f64 = 0.3;
const PASSES: usize = 12;
const SHEARS: usize = 2;

pub struct Contractor<'a> {
    /// Gives the facts' expressions, then the limits.
    pub evaluator: Evaluator<'a, Affine>,
    pub facts: &'a [Fact],
    /// The unknowns that have a limit.
    pub limited: &'a [usize],
    /// The runs of the evaluator so far.
    pub runs: usize,
}

/// A box that could not be excluded.
pub struct Survivor {
    pub sides: Vec<Interval>,
    pub influence: Influence,
}

/// What the spread of the facts that are still open is due to.
#[derive(Default)]
pub struct Influence {
    /// For each unknown, its shares through the slopes, summed over the facts.
    pub linear: Vec<f64>,
    /// For each fact, the share that is not linear.
    pub rest: Vec<f64>,
}

impl Contractor<'_> {
    /// `None` if the facts hold nowhere in the box.
    pub fn contract(&mut self, mut sides: Vec<Interval>) -> Option<Survivor> {
        let mut influence = Influence::default();
        for _ in 0..PASSES {
            let before = sides.clone();
            let mut pass = self.pass(&Affine::coordinates(&sides), &mut sides)?;
            influence = pass.influence;
            let shrank = |(new, old): (&Interval, &Interval)| new.width() < (1.0 - WORTHWHILE) * old.width();
            if sides.iter().zip(&before).any(shrank) {
                continue;
            }
            for _ in 0..SHEARS {
                let Some(coordinates) = pass.sheared else { break };
                pass = self.pass(&coordinates, &mut sides)?;
            }
            break;
        }
        Some(Survivor { sides, influence })
    }

    /// Narrows `sides`, given forms of the unknowns that are valid at every solution.
    fn pass(&mut self, coordinates: &[Affine], sides: &mut [Interval]) -> Option<Pass> {
        self.runs += 1;
        let (forms, limits) = self.evaluator.run(coordinates).split_at(self.facts.len());
        for (&index, limit) in
            self.limited.iter().zip(limits).filter(|(_, limit)| limit.range().is_continuous())
        {
            sides[index] = sides[index].intersect(Interval::new(-limit.range().hi(), limit.range().hi()))?;
        }
        let mut rows = Vec::new();
        let mut scaled = vec![Interval::new(-1.0, 1.0); sides.len()];
        let mut influence = Influence { linear: vec![0.0; sides.len()], rest: vec![0.0; forms.len()] };
        for ((form, fact), rest) in forms.iter().zip(self.facts).zip(&mut influence.rest) {
            narrow(form, fact.signs, &mut scaled)?;
            if Signs::from(form.range()).implies(fact.signs) {
                continue;
            }
            rows.push((form.clone(), fact.signs));
            if fact.signs != Signs::NON_ZERO {
                *rest = 1.0;
                for (i, total) in influence.linear.iter_mut().enumerate() {
                    *total += share(form, i);
                    *rest -= share(form, i);
                }
            }
        }
        let pivots = eliminate(&mut rows, sides.len());
        if !pivots.is_empty() {
            rows.iter().try_for_each(|(form, signs)| narrow(form, *signs, &mut scaled))?;
        }
        for (side, coordinate) in sides.iter_mut().zip(coordinates) {
            *side = side.intersect(value(coordinate, &scaled, None))?;
        }
        Some(Pass { influence, sheared: shear(coordinates, &rows, &pivots) })
    }
}

struct Pass {
    influence: Influence,
    sheared: Option<Vec<Affine>>,
}

/// The unknowns over a thin slanted box along the solutions of the equations, if that is much thinner.
/// In it a long formula varies only as much as it does on the solutions, and so do its errors.
fn shear(coordinates: &[Affine], rows: &[(Affine, Signs)], pivots: &[(usize, usize)]) -> Option<Vec<Affine>> {
    let is_pivot = |index: usize| pivots.iter().any(|pivot| pivot.1 == index);
    let mut sheared = coordinates.to_vec();
    for &(row, column) in pivots {
        sheared[column] = cancel(&coordinates[column], &rows[row].0, column).redefining(column, is_pivot);
    }
    // Any other form that used a redefined coordinate would now be wrong.
    let is_stale = |index: usize| {
        !is_pivot(index) && pivots.iter().any(|pivot| coordinates[index].slope(pivot.1) != 0.0)
    };
    let is_thinner = |&(_, j): &(usize, usize)| {
        sheared[j].error() == 0.0 && sheared[j].slope(j) < 0.25 * coordinates[j].slope(j)
    };
    (pivots.iter().any(is_thinner) && !(0..coordinates.len()).any(is_stale)).then_some(sheared)
}

/// `form` less the multiple of `equation` that takes out one coordinate.
fn cancel(form: &Affine, equation: &Affine, column: usize) -> Affine {
    match form.slope(column) / equation.slope(column) {
        multiplier if multiplier.is_normal() => {
            form.clone() - equation.clone() * Interval::point(multiplier).into()
        }
        _ => form.clone(),
    }
}

/// The values of a form for scaled coordinates in `scaled`, perhaps without the term of one.
fn value(form: &Affine, scaled: &[Interval], without: Option<usize>) -> Interval {
    let constant = Interval::point(form.centre()) + Interval::new(-form.error(), form.error());
    let indices = (0..scaled.len()).filter(|&index| Some(index) != without);
    indices.fold(constant, |sum, index| sum + Interval::point(form.slope(index)) * scaled[index])
}

/// The part of a form's width that is due to one coordinate.
fn share(form: &Affine, index: usize) -> f64 {
    let share = form.slope(index).abs() / form.radius();
    if share.is_finite() { share } else { 0.0 }
}

/// Gauss-Jordan elimination with the equations as pivot rows. Where they hold, adding a multiple of
/// one changes no other row, and it takes out the first-order variation across the solution set.
/// Gives the row and the column of each pivot.
fn eliminate(rows: &mut [(Affine, Signs)], unknowns: usize) -> Vec<(usize, usize)> {
    let mut open: Vec<usize> = (0..rows.len()).filter(|&row| rows[row].1 == Signs::ZERO).collect();
    let mut pivots: Vec<(usize, usize)> = Vec::new();
    loop {
        let entries = open.iter().flat_map(|&row| (0..unknowns).map(move |column| (row, column)));
        let entries = entries.filter(|entry| pivots.iter().all(|pivot| pivot.1 != entry.1));
        let merit = |&(row, column): &(usize, usize)| share(&rows[row].0, column);
        let best = entries.filter(|entry| merit(entry) > 0.01).max_by(|a, b| merit(a).total_cmp(&merit(b)));
        let Some((pivot, column)) = best else { return pivots };
        open.retain(|&row| row != pivot);
        pivots.push((pivot, column));
        let equation = rows[pivot].0.clone();
        for (_, (form, _)) in rows.iter_mut().enumerate().filter(|(row, _)| *row != pivot) {
            *form = cancel(form, &equation, column);
        }
    }
}

/// Narrows the scaled coordinates to where `form` can have one of `signs`; `None` if that is nowhere.
fn narrow(form: &Affine, signs: Signs, scaled: &mut [Interval]) -> Option<()> {
    Signs::from(form.range()).meets(signs).then_some(())?;
    for index in (0..scaled.len()).filter(|&index| signs != Signs::NON_ZERO && form.slope(index) != 0.0) {
        let room = signs.closure() - value(form, scaled, Some(index));
        scaled[index] = scaled[index].intersect(room / Interval::point(form.slope(index)))?;
    }
    Some(())
}
