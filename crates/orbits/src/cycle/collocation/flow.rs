//! The vector field in the coordinates of a [`Chart`], each divided by its scale.

use bifurc_algebra::{LANES, Lanes, Real, vectorized};
use bifurc_dynamics::VectorField;
use bifurc_dynamics::field::LaneLinearizer;
use bifurc_expr::FormEvaluator;

use super::{Chart, Layout, add_scaled, dot};

/// A lower logarithm is raised to this one, which changes no digit of a rate that is smooth at the face.
const LOWEST_LOGARITHM: f64 = -200.0;
/// Relative to the speed: a rate that depends less than this on a raised logarithm is within the error of collocation.
const UNFELT: f64 = 1e-9;

pub struct Flow<'a> {
    pub field: &'a VectorField,
    pub layout: Layout,
    chart: Chart,
    scales: Vec<f64>,
    linearizer: LaneLinearizer<'a>,
    lanes: Place<Lanes>,
    single: Place<f64>,
    gradient: Option<FormEvaluator<'a>>,
    arguments: Vec<f64>,
}

/// A point in the model's own variables.
struct Place<R> {
    point: Vec<R>,
    /// The derivative of each variable by its scaled coordinate, and the inverses of those.
    stretch: Vec<R>,
    shrink: Vec<R>,
}

impl<R: Real> Place<R> {
    fn new(layout: Layout) -> Self {
        let ones = vec![R::from(1.0); layout.dimension];
        Self {
            point: vec![0.0.into(); layout.dimension + layout.parameters],
            stretch: ones.clone(),
            shrink: ones,
        }
    }

    fn rescale(&mut self, scales: &[f64]) {
        for (i, &scale) in scales.iter().enumerate() {
            (self.stretch[i], self.shrink[i]) = (scale.into(), (1.0 / scale).into());
        }
    }

    #[inline(always)]
    fn move_to(&mut self, chart: &Chart, scales: &[f64], coordinates: &[R], parameters: &[f64]) {
        for (i, &coordinate) in coordinates.iter().enumerate() {
            self.point[i] = coordinate;
            if chart.is_logarithmic(i) {
                self.point[i] =
                    coordinate.each(|coordinate| chart.value(i, coordinate.max(LOWEST_LOGARITHM)));
                self.stretch[i] = self.point[i] * scales[i];
                self.shrink[i] = R::from(1.0) / self.stretch[i];
            }
        }
        for (entry, &parameter) in self.point[coordinates.len()..].iter_mut().zip(parameters) {
            *entry = parameter.into();
        }
    }
}

impl<'a> Flow<'a> {
    pub fn new(field: &'a VectorField) -> Self {
        let layout = Layout::of(field);
        let n = layout.dimension;
        Self {
            field,
            layout,
            chart: Chart::linear(n),
            scales: vec![1.0; n],
            linearizer: LaneLinearizer::new(field),
            lanes: Place::new(layout),
            single: Place::new(layout),
            gradient: None,
            arguments: vec![0.0; 2 * n + layout.parameters],
        }
    }

    pub fn set_coordinates(&mut self, chart: &Chart, scales: &[f64]) {
        self.chart.clone_from(chart);
        self.scales.copy_from_slice(scales);
        self.lanes.rescale(scales);
        self.single.rescale(scales);
    }

    pub fn chart(&self) -> &Chart {
        &self.chart
    }

    pub fn scales(&self) -> &[f64] {
        &self.scales
    }

    /// The length of a *jet*: the rates, the Jacobian row by row, and the rates' derivative by each parameter.
    pub fn jet_length(&self) -> usize {
        self.layout.dimension * (1 + self.layout.dimension + self.layout.parameters)
    }

    /// Writes the jets at unscaled `coordinates`; false if the field is undefined in some lane.
    pub fn evaluate(&mut self, coordinates: &[Lanes], parameters: &[f64], jet: &mut [Lanes]) -> bool {
        let defined = vectorized(
            #[inline(always)]
            || {
                self.lanes.move_to(&self.chart, &self.scales, coordinates, parameters);
                let defined = self.linearizer.move_to(&self.lanes.point);
                self.transform(jet);
                defined
            },
        );
        let n = self.layout.dimension;
        // A ratio of two vanishing variables does depend on how small they are.
        let matters = |k: usize, lane: usize| {
            let speed = || jet[..n].iter().map(|rate| rate.0[lane].powi(2)).sum::<f64>().sqrt();
            coordinates[k].0[lane] < LOWEST_LOGARITHM
                && (0..n).any(|i| jet[n + i * n + k].0[lane].abs() > UNFELT * speed())
        };
        defined && !(0..n).any(|k| self.chart.is_logarithmic(k) && (0..LANES).any(|lane| matters(k, lane)))
    }

    /// Takes the last linearisation to scaled coordinates.
    #[inline(always)]
    fn transform(&self, jet: &mut [Lanes]) {
        let (n, Place { stretch, shrink, .. }) = (self.layout.dimension, &self.lanes);
        let (rates, rest) = jet.split_at_mut(n);
        let (jacobian, by_parameters) = rest.split_at_mut(n * n);
        let (values, entries) = (self.linearizer.rates(), self.linearizer.jacobian());
        for i in 0..n {
            rates[i] = values[i] * shrink[i];
            for (position, k) in self.field.pattern().row(i) {
                // The matrix is block triangular, so its corners change neither a step nor a multiplier.
                let is_corner = self.chart.is_absent(k) && self.chart.block(i) != self.chart.block(k);
                jacobian[i * n + k] =
                    if is_corner { Lanes::ZERO } else { entries[position] * shrink[i] * stretch[k] };
            }
            if self.chart.is_logarithmic(i) {
                jacobian[i * n + i] = jacobian[i * n + i] - rates[i] * self.scales[i];
            }
            for parameter in 0..self.layout.parameters {
                by_parameters[parameter * n + i] = self.linearizer.by_parameter(parameter)[i] * shrink[i];
            }
        }
    }

    /// Adds to `gradient` that of `wᵀ (J v + θ f)` by the scaled coordinates and then the parameters, and
    /// returns its value. `direction` is θ followed by `v`, and `jet` belongs to the same point.
    pub fn add_gradient(
        &mut self,
        [coordinates, parameters, jet]: [&[f64]; 3],
        w: &[f64],
        (theta, v): (f64, &[f64]),
        gradient: &mut [f64],
    ) -> f64 {
        let n = self.layout.dimension;
        self.single.move_to(&self.chart, &self.scales, coordinates, parameters);
        let Place { point, stretch, shrink } = &self.single;
        for i in 0..n {
            self.arguments[i] = w[i] * shrink[i];
            self.arguments[n + i] = v[i] * stretch[i];
        }
        let form = self.gradient.get_or_insert_with(|| self.field.gradient().evaluator(()));
        form.move_to(point);
        for (k, second) in form.apply(&[&self.arguments]).iter().enumerate() {
            gradient[k] += second * stretch.get(k).unwrap_or(&1.0);
        }
        let (jacobian, by_parameters) = jet[n..].split_at(n * n);
        let mut value = theta * dot(w, &jet[..n]);
        for (i, row) in jacobian.chunks_exact(n).enumerate() {
            let along = dot(row, v);
            value += w[i] * along;
            let mut factor = theta * w[i];
            if self.chart.is_logarithmic(i) {
                // The terms from differentiating x = exp(ξ) and the division of the rate by x.
                let transposed: f64 = (0..n).map(|k| jacobian[k * n + i] * w[k]).sum();
                gradient[i] += self.scales[i] * (v[i] * transposed - w[i] * along);
                factor -= self.scales[i] * w[i] * v[i];
            }
            add_scaled(gradient, factor, row);
            for (entry, column) in gradient[n..].iter_mut().zip(by_parameters.chunks_exact(n)) {
                *entry += factor * column[i];
            }
        }
        value
    }
}
