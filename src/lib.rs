//! A symbolic-numeric bifurcation engine: equations in, the verified diagram out.
//!
//! Each command of the `bifurc` program is a function here, from a [`Model`] and [`Options`] to an
//! [`Outcome`]. No operation prints or writes a file.
//!
//! The Brusselator loses its stability at `b = 1 + a²`, with the frequency `a`:
//!
//! ```
//! use bifurc::outcome::CurveKind;
//! use bifurc::{Model, Options, Overrides};
//!
//! let spec = r#"Model(
//!     parameters: { "a": 1, "b": 3 },
//!     equations: { "x": "a - (b + 1)*x + x^2*y", "y": "b*x - x^2*y" },
//!     domain: { "x": (0, 50), "y": (0, 50) },
//! )"#;
//! let plane = Overrides::new().range("a", "1/2", 3).range("b", 1, 12).plane("a", "b");
//! let model = Model::from_text("brusselator.ron", spec)?.with(&plane)?;
//!
//! let mut options = Options::default();
//! options.marks.push(("a".into(), 2.0));
//! let outcome = bifurc::trace(&model, CurveKind::Hopf, &options)?;
//!
//! let mark = &outcome.special[0].point;
//! assert!((mark.parameters.get("b").unwrap() - 5.0).abs() < 1e-10);
//! assert!((mark.omega.unwrap() - 2.0).abs() < 1e-10);
//! assert!(mark.l1.unwrap() < 0.0, "the bifurcation is supercritical");
//!
//! let figures = bifurc::render::figures(&outcome, &Default::default())?;
//! assert_eq!(figures[0].name, "trace-hopf.svg");
//! # Ok::<(), bifurc::Error>(())
//! ```
//!
//! Each numerical result is audited: see [`Outcome::audit`] and [`Outcome::is_doubtful`]. The engine's decisions are
//! events of the `tracing` crate, at the levels `info` and `debug`.
//!
//! Operations run on rayon's current thread pool, and give the same result on any number of threads.

#![warn(missing_docs)]

pub use bifurc_analysis::{
    Cancellation, Code, Error, Model, Options, Outcome, Overrides, Progress, Subject, cycles, derive,
    diagram, equilibria, portrait, report, simulate, sweep, trace, verify,
};

/// The parts of an [`Outcome`]. Their fields are the keys of its JSON.
pub mod outcome {
    pub use bifurc_analysis::{
        Audit, Axis, Border, Census, Claim, Column, Command, Curve, CurveKind, CycleCensus, EarlyEnd,
        EarlyEndKind, Enclosure, End, Equilibrium, FORMAT, Formula, Math, Matrix, Orbit, Path, PathKind,
        Point, Polygon, Portrait, ReadError, Region, Special, SpecialKind, Values, Verdict,
    };
}

/// An [`Outcome`] as text, data files and figures, all in memory.
pub mod render {
    pub use bifurc_analysis::{
        Document, File, ImageFormat, Part, PlotError, PlotOptions, Quantity, SummaryOptions, data_files,
        figures, index_files, summary,
    };
}
