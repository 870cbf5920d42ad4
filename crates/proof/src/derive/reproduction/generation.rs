//! The matrices F and V at a disease-free equilibrium, and the conditions under which they give a threshold.

use bifurc_algebra::{Field, Lu, RationalFunction};
use bifurc_expr::{Expr, ExprMap};
use bifurc_model::{Model, System};

use super::free_state::FreeState;
use super::split::definitions;
use crate::characteristic::{Characteristic, Matrix};
use crate::derive::{Error, Sheet};
use crate::kinks::{Corner, kinks};

const HINT: &str = "Give the terms that are new infections in the spec's `new_infections`";
pub const CONTINUUM: &str =
    "depends on which disease-free equilibrium is meant; `disease_free` in the spec picks one";
/// The most uninfected variables whose stability becomes a premise.
const MOST_UNINFECTED: usize = 8;

/// A split of the infected equations, differentiated, in the symbols of a system.
pub struct Slopes {
    /// Of the new infections and of the transfers: row by row, by each of the model's variables.
    rows: [Matrix<Expr>; 2],
}

impl Slopes {
    pub fn new(model: &Model, system: &mut System, split: &[Expr]) -> Self {
        let state: Vec<Expr> = model.variables.iter().map(|variable| variable.symbol).collect();
        let parameters: Vec<Expr> = model.parameters.iter().map(|parameter| parameter.symbol).collect();
        let values: ExprMap<Expr> = parameters.iter().copied().zip(system.express(&parameters)).collect();
        let graph = &mut system.graph;
        let new = graph.substitute(split, &definitions(model));
        let rates = model.infected.iter().map(|&index| model.variables[index].rate);
        let transfers: Vec<Expr> = new.iter().zip(rates).map(|(&new, rate)| graph.sub(new, rate)).collect();
        let mut terms = [new, transfers].concat();

        // The slope of I*sqrt(I) is 0/0 as the chain rule writes it.
        let zeros = model.infected.iter().map(|&index| (state[index], Expr::ZERO)).collect();
        let mut kinks = kinks(graph, &terms, &state, 1, &values);
        kinks.retain(|kink| graph.substitute(&[kink.argument], &zeros) == [Expr::ZERO]);
        let corner = Corner::new(graph, &terms, &kinks);
        let sufficient = corner.sufficient(graph, &state, 1);
        if graph.substitute(&sufficient, &zeros).iter().all(|&slope| slope == Expr::ZERO) {
            terms = corner.smooth_part(graph);
        }
        let entries = graph.jacobian(&terms, &state);
        let dense = |entries: Vec<(usize, Expr)>| {
            let mut row = vec![Expr::ZERO; state.len()];
            entries.into_iter().for_each(|(column, entry)| row[column] = entry);
            system.express(&row)
        };
        let mut new: Matrix<Expr> = entries.into_iter().map(dense).collect();
        let transfers = new.split_off(split.len());
        Self { rows: [new, transfers] }
    }
}

/// The next-generation method at one disease-free equilibrium.
pub struct Generation {
    pub state: FreeState,
    /// F and V.
    pub matrices: [Matrix<RationalFunction>; 2],
    /// The rows and columns of `F V⁻¹` that belong to variables with new infections.
    pub next: Matrix<RationalFunction>,
    /// Whether the state is unstable even without disease.
    pub is_unstable: bool,
    /// Whether another state was passed over for being so.
    has_rival: bool,
    transfers: Lu<RationalFunction>,
}

impl Generation {
    /// Of several disease-free equilibria takes the one that has somebody to infect, exists, is stable without
    /// disease and lies in the domain, in that order.
    pub fn choose(
        sheet: &mut Sheet,
        model: &Model,
        slopes: &Slopes,
        states: &[FreeState],
    ) -> Result<Self, Error> {
        let mut rank = |state: &FreeState| {
            let found = Self::at(sheet, model, slopes, state);
            let is_barren = found.as_ref().map_or(true, |found| found.next.is_empty());
            let is_unstable = found.as_ref().is_ok_and(|found| found.is_unstable);
            let faults = [!state.may_exist(sheet), is_unstable, state.is_outside_the_domain(sheet)];
            ((is_barren, found.is_err(), faults), found)
        };
        let mut all: Vec<_> = states.iter().map(&mut rank).collect();
        all.sort_by_key(|own| own.0);
        let (best, found) = all.remove(0);
        let rival =
            all.first().map(|own| own.0).filter(|&(is_barren, _, [is_absent, ..])| !is_barren && !is_absent);
        if rival == Some(best) {
            return Err(Error::Input(format!(
                "there are several disease-free equilibria, and R0 {CONTINUUM}"
            )));
        }
        let found = Self { has_rival: rival.is_some(), ..found? };
        found.check(sheet, model).map_err(Error::NoResult)?;
        Ok(found)
    }

    fn at(sheet: &mut Sheet, model: &Model, slopes: &Slopes, state: &FreeState) -> Result<Self, Error> {
        let mut value = |entry: Expr| sheet.exact.value_on(&state.component, entry);
        let [new, transfers] = slopes.rows.each_ref().map(|rows| -> Option<Matrix<RationalFunction>> {
            rows.iter().map(|row| model.infected.iter().map(|&j| value(row[j])).collect()).collect()
        });
        let (new, transfers) = new.zip(transfers).ok_or_else(|| {
            Error::NoResult(
                "R0 is not defined: the field is not differentiable at the disease-free equilibrium".into(),
            )
        })?;
        let [of_new, of_transfers] = &slopes.rows;
        for (row, &target) in of_new.iter().chain(of_transfers).zip(model.infected.iter().cycle()) {
            let mut uninfected = (0..row.len()).filter(|j| !model.infected.contains(j));
            if let Some(source) = uninfected.find(|&j| value(row[j]).is_some_and(|slope| !slope.is_zero())) {
                let [source, target] = [source, target].map(|index| &model.variables[index].name);
                return Err(Error::NoResult(format!(
                    "R0 is no threshold: {target} gains from {source} while nobody is infected. If {source} is a \
                     stage of the infection, list it under `infected`"
                )));
            }
        }
        let size = new.len();
        let lu = Lu::of(size, |i, j| transfers[i][j].clone()).ok_or_else(|| {
            Error::NoResult(format!(
                "V is singular: with these new infections, some infected never leave. {HINT}"
            ))
        })?;
        let born: Vec<usize> =
            (0..size).filter(|&row| new[row].iter().any(|entry| !entry.is_zero())).collect();
        let row = |&row: &usize| {
            let mut entries = new[row].clone();
            lu.solve_transposed(&mut entries);
            born.iter().map(|&column| entries[column].clone()).collect()
        };
        Ok(Self {
            next: born.iter().map(row).collect(),
            is_unstable: state.is_unstable(sheet, model),
            state: state.clone(),
            matrices: [new, transfers],
            has_rival: false,
            transfers: lu,
        })
    }

    /// The entries of F, and those of -V off the diagonal, each with its matrix and place. None may be negative.
    fn flows(&self) -> impl Iterator<Item = (RationalFunction, usize, [usize; 2])> {
        let ([new, transfers], size) = (&self.matrices, self.matrices[0].len());
        let places = (0..size).flat_map(move |i| (0..size).map(move |j| [i, j]));
        let gains =
            places.clone().filter(|[i, j]| i != j).map(|[i, j]| (-transfers[i][j].clone(), 1, [i, j]));
        places.map(|[i, j]| (new[i][j].clone(), 0, [i, j])).chain(gains).filter(|flow| !flow.0.is_zero())
    }

    /// Conditions (A1) to (A5) of van den Driessche and Watmough make F non-negative and V a regular M-matrix
    /// (their Lemma 1), from which their threshold theorem follows. This says which fails at the parameters.
    fn check(&self, sheet: &mut Sheet, model: &Model) -> Result<(), String> {
        let name = |position: usize| &model.variables[model.infected[position]].name;
        if !self.state.may_exist(sheet) {
            return Err("R0 is not defined: at these parameters there is no disease-free equilibrium with anybody to infect".into());
        }
        if let Some((_, matrix, [i, j])) = self.flows().find(|flow| self.state.is_negative(sheet, &flow.0)) {
            let what = ["new infections", "transfers"][matrix];
            return Err(format!(
                "R0 is no threshold: at these parameters the {what} from {} to {} are negative. {HINT}",
                name(j),
                name(i)
            ));
        }
        // With those signs, V is such a matrix just if the times that the infected stay so are all positive.
        let mut number = |entry| self.state.value(sheet, entry).ball().to_f64();
        let transfers: Matrix<f64> =
            self.matrices[1].iter().map(|row| row.iter().map(&mut number).collect()).collect();
        let mut times = vec![1.0; transfers.len()];
        Lu::of(times.len(), |i, j| transfers[i][j]).inspect(|lu| lu.solve_transposed(&mut times));
        match times.iter().position(|&time| time < 0.0) {
            Some(position) => Err(format!(
                "R0 is no threshold: at these parameters {} grows even without the terms taken as new infections. {HINT}",
                name(position)
            )),
            None => Ok(()),
        }
    }

    /// What must not be negative, at any parameters, for [`Self::check`] to pass and this state to be the one
    /// that is chosen. What the assumed signs imply is left out.
    pub fn premises(&self, sheet: &mut Sheet, model: &Model) -> Vec<RationalFunction> {
        let mut all = vec![RationalFunction::integer(1); self.matrices[0].len()];
        self.transfers.solve_transposed(&mut all);
        all.extend(self.flows().map(|flow| flow.0));
        let is_small = |rows: &Matrix<RationalFunction>| (1..=MOST_UNINFECTED).contains(&rows.len());
        if let Some(jacobian) =
            self.has_rival.then(|| self.state.jacobian(sheet, model)).flatten().filter(is_small)
        {
            all.extend(Characteristic::of(&jacobian).coefficients);
        }
        all.retain(|premise| sheet.exact.ring.sign(premise).may_be_negative());
        all.extend(self.state.premises(sheet));
        all
    }
}
