//! Everything that is known about the field at eight points.

use bifurc_algebra::{Complex, LaneEntry, LaneLu, Lanes, Mask, Real, Vector, vectorized};
use bifurc_expr::FormEvaluator;

use crate::Space;
use crate::field::LaneLinearizer;
use crate::normal_form::{ComplexVector, Expansion, Mode};

type Entry = Complex<Lanes>;

/// A form, and whether it has been moved to the jet's points.
type Form<'a> = Option<(FormEvaluator<'a, Lanes, Entry>, bool)>;

pub(crate) struct LaneJet<'a> {
    pub space: &'a Space<'a>,
    pub linear: LaneLinearizer<'a>,
    pub point: Vec<Lanes>,
    /// The scale of each entry of the point.
    pub scales: Vec<Lanes>,
    /// The lanes in which nothing has gone wrong since they were last all set.
    pub sound: Mask,
    /// The gradient of `wᵀ Df v`, then B and C.
    forms: [Form<'a>; 3],
    /// The factors of `-A`, if they are for these points, and those of `iω - A`.
    plain: Option<(LaneLu<Lanes>, bool)>,
    shifted: Option<LaneLu<Entry>>,
    parts: [Vec<Lanes>; 2],
}

impl<'a> LaneJet<'a> {
    pub fn new(space: &'a Space<'a>) -> Self {
        Self {
            space,
            linear: LaneLinearizer::new(space.field),
            point: vec![Lanes::ZERO; space.width()],
            scales: vec![Lanes::ZERO; space.width()],
            sound: Mask::ALL,
            forms: Default::default(),
            plain: None,
            shifted: None,
            parts: [(); 2].map(|()| vec![Lanes::ZERO; space.dimension()]),
        }
    }

    #[inline(always)]
    pub fn move_to(&mut self, u: &[Lanes]) {
        for i in 0..self.point.len() {
            (self.point[i], self.scales[i]) = (u[i], self.space.scale(i, u[i]));
        }
        self.forms.iter_mut().flatten().for_each(|form| form.1 = false);
        self.plain.iter_mut().for_each(|plain| plain.1 = false);
        self.linear.move_to(&self.point);
        self.sound = self.sound & self.linear.smooth;
    }

    /// The gradient of `wᵀ Df v` by the point, for a `v` as long as the state.
    pub fn gradient(&mut self, w: &[Entry], v: &[Entry]) -> &[Entry] {
        const STILL: [Entry; 3] = [Complex { re: Lanes::ZERO, im: Lanes::ZERO }; 3];
        let parameters = self.point.len() - v.len();
        self.form_here(0).apply(&[w, v, &STILL[..parameters]])
    }

    fn form_here(&mut self, index: usize) -> &mut FormEvaluator<'a, Lanes, Entry> {
        let field = self.space.field;
        let form = || if index == 0 { field.gradient() } else { field.form(index + 1) };
        let (form, is_here) = self.forms[index].get_or_insert_with(|| (form().evaluator(()), false));
        if !std::mem::replace(is_here, true) {
            form.move_to(&self.point);
        }
        form
    }

    /// The length of a direction in scaled units.
    #[inline(always)]
    pub fn length(&self, direction: &[Entry]) -> Lanes {
        let mut sum = Lanes::ZERO;
        for (entry, &scale) in direction.iter().zip(&self.scales) {
            sum = sum + entry.norm_squared() / (scale * scale);
        }
        sum.sqrt()
    }
}

/// Writes `sign · A` over the leading rows and columns of `matrix`, and zero to the rest of those rows.
#[inline(always)]
pub(super) fn write_jacobian<T: LaneEntry>(
    (space, linear): (&Space, &LaneLinearizer),
    sign: f64,
    matrix: &mut LaneLu<T>,
) {
    let values = linear.jacobian();
    for i in 0..space.dimension() {
        let row = matrix.row_mut(i);
        row.fill(Lanes::ZERO.into());
        for (position, column) in space.field.pattern().row(i) {
            row[column] = (values[position] * sign).into();
        }
    }
}

impl Expansion<Lanes> for LaneJet<'_> {
    fn form(&mut self, arguments: &[&[Entry]]) -> ComplexVector<Lanes> {
        Vector::from_slice(self.form_here(arguments.len() - 1).apply(arguments))
    }

    fn resolvent(&mut self, omega: Option<&Lanes>, b: &mut [Entry]) -> Option<()> {
        let (n, at) = (b.len(), (self.space, &self.linear));
        vectorized(
            #[inline(always)]
            || {
                if let Some(&omega) = omega {
                    let matrix = self.shifted.get_or_insert_with(|| LaneLu::new(n, 0));
                    write_jacobian(at, -1.0, matrix);
                    for i in 0..n {
                        matrix.row_mut(i)[i].im = omega;
                    }
                    matrix.weigh(&self.scales);
                    self.sound = self.sound & matrix.factor();
                    return matrix.solve(b);
                }
                let (matrix, is_here) = self.plain.get_or_insert_with(|| (LaneLu::new(n, 0), false));
                if !std::mem::replace(is_here, true) {
                    write_jacobian(at, -1.0, matrix);
                    matrix.weigh(&self.scales);
                    self.sound = self.sound & matrix.factor();
                }
                let [re, im] = &mut self.parts;
                for i in 0..n {
                    (re[i], im[i]) = (b[i].re, b[i].im);
                }
                matrix.solve(re);
                matrix.solve(im);
                for i in 0..n {
                    b[i] = Complex::new(re[i], im[i]);
                }
            },
        );
        Some(())
    }

    /// Only special points need this, and they are computed one by one.
    fn resolvent_off(&mut self, _: &Mode<Lanes>, _: &mut [Entry]) -> Option<()> {
        None
    }
}
