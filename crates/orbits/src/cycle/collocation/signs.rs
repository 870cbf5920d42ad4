//! Which variables cannot change their sign beside a cycle, and so may be replaced by their logarithms.
//!
//! A population's rate vanishes with it. The stages of one species, or the exposed and the infectious, vanish only
//! together, and each is fed by the others. Both can fall by any number of orders of magnitude, and recover.

use bifurc_algebra::Vector;
use bifurc_dynamics::VectorField;
use bifurc_expr::{Evaluator, Expr};

use super::chart::WIDE;
use super::{Chart, Profile};

/// A variable has one sign if it overshoots zero by less than this part of its peak, as a rough guess may.
const OVERSHOOT: f64 = 1e-6;
/// Variables vanish together if, when all are scaled by the first factor, their rates fall by the second. Zeros
/// would not do, since a rate may hold their ratio.
const VANISHING: [f64; 2] = [1e-100, 1e-30];

pub struct Signs<'a> {
    /// For each variable, whether its rate vanishes with it.
    pub faces: Vec<bool>,
    rates: Evaluator<'a>,
}

impl<'a> Signs<'a> {
    pub fn new(field: &'a VectorField, faces: Vec<bool>) -> Self {
        Self { faces, rates: field.rates().evaluator(()) }
    }

    /// Which variables have a rate that vanishes with them.
    pub fn invariant_faces(field: &VectorField) -> Vec<bool> {
        let system = field.system();
        let mut graph = system.graph.clone();
        let vanishes = |(&symbol, &rate): (&Expr, &Expr)| {
            graph.substitute(&[rate], &[(symbol, Expr::ZERO)].into_iter().collect())[0] == Expr::ZERO
        };
        system.state.iter().zip(&system.rates).map(vanishes).collect()
    }

    /// For each variable, whether it keeps its sign on the cycles beside `profile`.
    pub fn kept(&mut self, chart: &Chart, profile: Profile) -> Vector<bool> {
        let n = self.faces.len();
        let (peaks, troughs): (Vector<f64>, Vector<f64>) = chart.peaks(profile).into_iter().unzip();
        let mut kept: Vector<bool> = (0..n).map(|i| self.faces[i] || troughs[i] > -OVERSHOOT).collect();
        let is_in_doubt = |kept: &[bool], faces: &[bool], i: usize| {
            kept[i] && !faces[i] && (chart.is_logarithmic(i) || troughs[i] < 1.0 / WIDE)
        };
        if !(0..n).any(|i| is_in_doubt(&kept, &self.faces, i)) {
            return Vector::from_slice(&self.faces);
        }
        let point = |interval: usize| {
            let mut point = [profile.node(interval, 0), profile.parameters()].concat();
            chart.to_values(&mut point);
            point
        };
        for mut point in (0..profile.intervals()).map(point) {
            for i in 0..n {
                if is_in_doubt(&kept, &self.faces, i) && point[i] / peaks[i] < 1.0 / WIDE {
                    let value = std::mem::replace(&mut point[i], 0.0);
                    kept[i] = !(self.rates.run(&point)[i] * peaks[i] < 0.0);
                    point[i] = value;
                }
            }
        }
        for _ in 0..n {
            let (mut point, before) = (point(0), kept.clone());
            (0..n).filter(|&i| kept[i]).for_each(|i| point[i] = VANISHING[0] * peaks[i]);
            for (i, rate) in self.rates.run(&point).iter().enumerate() {
                kept[i] &= self.faces[i] || (rate * profile.period() / peaks[i]).abs() < VANISHING[1];
            }
            if kept == before {
                break;
            }
        }
        kept
    }
}
