//! A symbolic-numeric bifurcation engine: equations in, the verified diagram out.
//!
//! Each command of the `bifurc` program is a function here, from a [`Model`] and [`Options`] to an
//! [`Outcome`]. No operation prints or writes a file.
//!
//! ```
//! use bifurc::{Model, Options, Overrides};
//!
//! let spec = r#"Model(parameters: { "k": 1 }, equations: { "x": "-k*x" }, initial: { "x": 1 })"#;
//! let model = Model::from_text("decay.ron", spec)?.with(&Overrides::new().set("k", "log(2)"))?;
//! let outcome = bifurc::simulate(&model, 3.0, &Options::default())?;
//! let x = outcome.final_values.and_then(|values| values.get("x")).unwrap();
//! assert!((x - 0.125).abs() < 1e-9);
//! # Ok::<(), bifurc::Error>(())
//! ```
//!
//! Operations run on rayon's current thread pool, and give the same result on any number of threads.

#![warn(missing_docs)]

pub use bifurc_analysis::{
    Error, Model, Options, Outcome, Overrides, Progress, Subject, derive, diagram, equilibria, report,
    simulate, sweep, trace,
};

/// The parts of an [`Outcome`]. Their fields are the keys of its JSON.
pub mod outcome {
    pub use bifurc_analysis::{
        Axis, Border, Census, Claim, Column, Command, Curve, CurveKind, CycleCensus, EarlyEnd, EarlyEndKind,
        Enclosure, End, Equilibrium, FORMAT, Formula, Math, Matrix, Orbit, Path, PathKind, Point, Polygon,
        Portrait, ReadError, Region, Special, SpecialKind, Values, Verdict,
    };
}

/// An [`Outcome`] as text, data files and figures, all in memory.
pub mod render {
    pub use bifurc_analysis::{
        Document, File, ImageFormat, Part, PlotError, PlotOptions, Quantity, SummaryOptions, data_files,
        figures, index_files, summary,
    };
}
