//! What every numerical operation begins with: checked options, and the compiled field.

use std::sync::Arc;

use bifurc_continuation::Context;
use bifurc_dynamics::{Axis, Layout, Survey, VectorField};
use bifurc_report::{Code, Command, Outcome};

use super::convert::Converter;
use crate::model::refusal;
use crate::{Error, Model, Options};

/// Beyond this a result would be hundreds of megabytes.
const MAX_POINTS: usize = 1_000_000;

pub(crate) struct Study<'a> {
    pub model: &'a Model,
    pub options: &'a Options,
    pub field: VectorField,
    /// One for each varied parameter.
    pub axes: Vec<Axis>,
    pub layout: Layout,
    /// The result before any work, with its axes and notes.
    blank: Outcome,
    pub context: Context,
}

impl<'a> Study<'a> {
    /// `varied` are positions among the model's parameters.
    pub fn new(
        model: &'a Model,
        command: Command,
        varied: &[usize],
        options: &'a Options,
    ) -> Result<Self, Error> {
        let mut blank = model.start(command, varied, options)?;
        let system = model.system(varied)?;
        if system.state.is_empty() {
            return Err(Error::no_result(
                Code::BadInvariant,
                "error: the invariants fix every variable, so nothing is left to move",
            ));
        }
        let mut axes = Vec::new();
        for parameter in &system.varied {
            let name = &parameter.name;
            let range = parameter.range.ok_or_else(|| {
                refusal(format!(
                    "`{name}` has no range: give it one under `ranges`, or with --range {name}=LOW:HIGH"
                ))
            })?;
            let log = model.is_logarithmic(name, options);
            if log && range[0] <= 0.0 {
                return Err(refusal(format!(
                    "--log {name}: the range must be positive, but it begins at {}",
                    range[0]
                )));
            }
            axes.push(Axis { range, log });
            blank.axes.push(bifurc_report::Axis::new(name, range, log));
        }
        let mut layout = Layout {
            unit: options.unit.as_deref().map(|name| model.variable(name)).transpose()?,
            ..Layout::default()
        };
        layout.points = options.points.unwrap_or(layout.points);
        if !(2..=MAX_POINTS).contains(&layout.points) {
            return Err(refusal(format!(
                "--points {}: it must be between 2 and {MAX_POINTS}",
                layout.points
            )));
        }
        for (name, value) in &options.marks {
            let parameter = model.parameter(name)?;
            let Some(position) = varied.iter().position(|&other| other == parameter) else {
                return Err(refusal(format!(
                    "--at {name}={value}: this parameter is not varied here; --set changes its value"
                )));
            };
            let [lower, upper] = axes[position].range;
            if !(lower..=upper).contains(value) {
                blank.warn(
                    Code::OptionIgnored,
                    format!(
                        "--at {name}={value} marks nothing: it is outside the range from {lower} to {upper}."
                    ),
                );
            }
            layout.marks.push((position, *value));
        }
        blank.notes.extend(system.notes.iter().cloned());
        if let Some(unit) = layout.unit {
            blank.notes.push(format!(
                "Critical eigenvectors are scaled so that their {} component is 1.",
                blank.variables[unit]
            ));
        }
        let (mut context, progress) = (Context::default(), options.progress.clone());
        context.cancellation = options.cancellation.0.clone();
        context.progress =
            Some(Arc::new(move |done, known| progress.report("Searching and tracing", done, known)));
        Ok(Self { model, options, field: VectorField::new(system), axes, layout, blank, context })
    }

    /// The study of one parameter: `--vary`, or else the only one that has a range.
    pub fn of_line(model: &'a Model, command: Command, options: &'a Options) -> Result<Self, Error> {
        let parameter = match (&options.vary, &ranged(model)[..]) {
            (Some(name), _) => model.parameter(name)?,
            (None, &[only]) => only,
            (None, _) => return Err(refusal("which parameter is to vary? Name it with --vary")),
        };
        Self::new(model, command, &[parameter], options)
    }

    /// The study of the spec's plane, or else of the only two parameters that have ranges, and of a
    /// `third` parameter if one is named.
    pub fn of_plane(
        model: &'a Model,
        command: Command,
        third: Option<&str>,
        options: &'a Options,
    ) -> Result<Self, Error> {
        let third = third.map(|name| model.parameter(name)).transpose()?;
        let candidates: Vec<usize> =
            ranged(model).into_iter().filter(|&other| Some(other) != third).collect();
        let Some(plane) = model.inner.plane.or(candidates.try_into().ok()) else {
            return Err(refusal(
                "which two parameters span the plane? Name them under `plane` or with --plane A,B; each needs a range",
            ));
        };
        if let Some(third) = third.filter(|third| plane.contains(third)) {
            let name = &model.inner.parameters[third].name;
            return Err(refusal(format!(
                "--vary {name}: the third parameter cannot be one of the plane's two"
            )));
        }
        Self::new(model, command, &plane.into_iter().chain(third).collect::<Vec<_>>(), options)
    }

    pub fn survey(&self) -> Survey<'_> {
        Survey::new(&self.field, self.axes.clone(), self.options.local, &self.context)
    }

    pub fn outcome(&self) -> Outcome {
        self.blank.clone()
    }

    pub fn converter(&self) -> Converter<'_> {
        Converter::new(&self.field, &self.blank)
    }
}

fn ranged(model: &Model) -> Vec<usize> {
    (0..model.inner.parameters.len()).filter(|&i| model.inner.parameters[i].range.is_some()).collect()
}
