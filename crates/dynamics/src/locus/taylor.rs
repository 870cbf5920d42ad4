//! The expansion of the field in doubles, for the normal-form formulas.

use bifurc_algebra::{Complex, Vector};
use bifurc_expr::FormEvaluator;

use crate::Space;
use crate::field::Linearizer;
use crate::linalg::Bordered;
use crate::normal_form::{ComplexVector, Expansion, Mode};

pub(crate) struct Taylor<'a> {
    space: &'a Space<'a>,
    point: Vec<f64>,
    jacobian: Vec<f64>,
    /// The state's scales, then that of a border's unknown.
    scales: Vec<f64>,
    /// By order from 2, each with whether it has been moved to `point`.
    forms: [Option<(FormEvaluator<'a, f64, Complex>, bool)>; 4],
    /// The Jacobian's own factors, and whether it is regular, once that is known.
    plain: (Bordered<'a, Complex>, Option<bool>),
    shifted: Bordered<'a, Complex>,
    bordered: Option<Bordered<'a, Complex>>,
}

impl<'a> Taylor<'a> {
    pub(super) fn new(space: &'a Space<'a>) -> Self {
        let pattern = space.field.pattern();
        Self {
            space,
            point: vec![0.0; space.width()],
            jacobian: vec![0.0; pattern.len()],
            scales: vec![space.rate; space.dimension() + 1],
            forms: Default::default(),
            plain: (Bordered::new(pattern, 0), None),
            shifted: Bordered::new(pattern, 0),
            bordered: None,
        }
    }

    pub(super) fn move_to(&mut self, linear: &Linearizer, scales: &Vector<f64>) {
        let n = self.space.dimension();
        self.point.copy_from_slice(linear.point());
        self.jacobian.copy_from_slice(linear.jacobian());
        self.scales[..n].copy_from_slice(&scales[..n]);
        self.forms.iter_mut().flatten().for_each(|form| form.1 = false);
        self.plain.1 = None;
    }
}

impl Expansion<f64> for Taylor<'_> {
    fn form(&mut self, arguments: &[&[Complex]]) -> ComplexVector<f64> {
        let order = arguments.len();
        let (form, is_here) =
            self.forms[order - 2].get_or_insert_with(|| (self.space.field.form(order).evaluator(()), false));
        if !std::mem::replace(is_here, true) {
            form.move_to(&self.point);
        }
        Vector::from_slice(form.apply(arguments))
    }

    fn resolvent(&mut self, omega: Option<&f64>, b: &mut [Complex]) -> Option<()> {
        let scales = &self.scales[..b.len()];
        let (matrix, regular) = match omega {
            Some(&omega) => {
                let regular = self.shifted.factor(&self.jacobian, Complex::imaginary(omega), scales);
                (&mut self.shifted, regular)
            }
            None => {
                let (matrix, regular) = &mut self.plain;
                let regular =
                    *regular.get_or_insert_with(|| matrix.factor(&self.jacobian, Complex::default(), scales));
                (matrix, regular)
            }
        };
        regular.then(|| {
            matrix.solve(b);
            b.iter_mut().for_each(|entry| *entry = -*entry);
        })
    }

    fn resolvent_off(&mut self, mode: &Mode<f64>, b: &mut [Complex]) -> Option<()> {
        let n = b.len();
        let matrix = self.bordered.get_or_insert_with(|| Bordered::new(self.space.field.pattern(), 1));
        let length = mode.q.iter().zip(&self.scales).map(|(q, scale)| q.abs() / scale).fold(0.0, f64::max);
        matrix.column_mut(0).iter_mut().zip(&mode.q).for_each(|(entry, &q)| *entry = q / length);
        matrix.row_mut(0)[..n].copy_from_slice(&mode.p);
        matrix.factor(&self.jacobian, Complex::imaginary(mode.omega), &self.scales).then(|| {
            let mut solution: ComplexVector<f64> =
                b.iter().map(|&entry| -entry).chain([Complex::default()]).collect();
            matrix.solve(&mut solution);
            b.copy_from_slice(&solution[..n]);
        })
    }
}
