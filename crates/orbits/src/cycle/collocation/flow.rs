//! The vector field in the coordinates of a [`Chart`], each divided by its scale.

use bifurc_dynamics::VectorField;
use bifurc_dynamics::field::Linearizer;
use bifurc_expr::FormEvaluator;

use super::{Chart, Layout, add_scaled, dot};

/// A lower logarithm is raised to this one, which changes no digit of a rate that is smooth at the face.
const LOWEST_LOGARITHM: f64 = -200.0;

pub struct Flow<'a> {
    pub field: &'a VectorField,
    pub layout: Layout,
    chart: Chart,
    scales: Vec<f64>,
    linearizer: Linearizer<'a>,
    gradient: Option<FormEvaluator<'a>>,
    point: Vec<f64>,
    /// The derivative of each variable by its scaled coordinate, and the inverses of those.
    stretch: Vec<f64>,
    shrink: Vec<f64>,
    arguments: Vec<f64>,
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
            linearizer: Linearizer::new(field),
            gradient: None,
            point: vec![0.0; n + layout.parameters],
            stretch: vec![1.0; n],
            shrink: vec![1.0; n],
            arguments: vec![0.0; 2 * n + layout.parameters],
        }
    }

    pub fn set_coordinates(&mut self, chart: &Chart, scales: &[f64]) {
        self.chart.clone_from(chart);
        self.scales.copy_from_slice(scales);
        self.stretch.copy_from_slice(scales);
        self.shrink.iter_mut().zip(scales).for_each(|(shrink, scale)| *shrink = 1.0 / scale);
    }

    pub fn scales(&self) -> &[f64] {
        &self.scales
    }

    /// The length of a *jet*: the rates, the Jacobian row by row, and the rates' derivative by each parameter.
    pub fn jet_length(&self) -> usize {
        self.layout.dimension * (1 + self.layout.dimension + self.layout.parameters)
    }

    /// Writes the jet at unscaled `coordinates`; false where the field is undefined.
    pub fn evaluate(&mut self, coordinates: &[f64], parameters: &[f64], jet: &mut [f64]) -> bool {
        let n = self.layout.dimension;
        let raised = self.place(coordinates, parameters);
        if !self.linearizer.move_to(&self.point) {
            return false;
        }
        let (rates, rest) = jet.split_at_mut(n);
        let (jacobian, by_parameters) = rest.split_at_mut(n * n);
        let (values, entries) = (self.linearizer.rates(), self.linearizer.jacobian());
        for (i, row) in jacobian.chunks_exact_mut(n).enumerate() {
            let shrink = self.shrink[i];
            rates[i] = values[i] * shrink;
            for (position, k) in self.field.pattern().row(i) {
                row[k] = entries[position] * shrink * self.stretch[k];
            }
            if self.chart.is_logarithmic(i) {
                row[i] -= rates[i] * self.scales[i];
            }
        }
        for (parameter, column) in by_parameters.chunks_exact_mut(n).enumerate() {
            let derivatives = self.linearizer.by_parameter(parameter).iter().zip(&self.shrink);
            column.iter_mut().zip(derivatives).for_each(|(entry, (value, shrink))| *entry = value * shrink);
        }
        // A ratio of two vanishing variables does depend on how small they are.
        let matters = |k: usize| (0..n).any(|i| jacobian[i * n + k].abs() > 1e-9 * dot(rates, rates).sqrt());
        !raised || !(0..n).any(|k| self.is_raised(k, coordinates) && matters(k))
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
        self.place(coordinates, parameters);
        for i in 0..n {
            self.arguments[i] = w[i] * self.shrink[i];
            self.arguments[n + i] = v[i] * self.stretch[i];
        }
        let form = self.gradient.get_or_insert_with(|| self.field.gradient().evaluator(()));
        form.move_to(&self.point);
        for (k, second) in form.apply(&[&self.arguments]).iter().enumerate() {
            gradient[k] += second * self.stretch.get(k).unwrap_or(&1.0);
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

    fn is_raised(&self, variable: usize, coordinates: &[f64]) -> bool {
        self.chart.is_logarithmic(variable) && coordinates[variable] < LOWEST_LOGARITHM
    }

    /// Sets the point in the model's own variables; true if some logarithm had to be raised.
    #[inline]
    fn place(&mut self, coordinates: &[f64], parameters: &[f64]) -> bool {
        let mut raised = false;
        for (i, &coordinate) in coordinates.iter().enumerate() {
            self.point[i] = coordinate;
            if self.chart.is_logarithmic(i) {
                raised |= coordinate < LOWEST_LOGARITHM;
                self.point[i] = self.chart.value(i, coordinate.max(LOWEST_LOGARITHM));
                self.stretch[i] = self.point[i] * self.scales[i];
                self.shrink[i] = 1.0 / self.stretch[i];
            }
        }
        self.point[coordinates.len()..].copy_from_slice(parameters);
        raised
    }
}
