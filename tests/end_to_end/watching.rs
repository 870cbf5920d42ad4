//! Following an operation while it runs, and cancelling it.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use bifurc::outcome::CurveKind;
use bifurc::{Code, Error, Model, Options, Outcome, Progress, Subject};

use crate::program::{Sandbox, source};

#[test]
fn the_trace_of_decisions_changes_no_output() {
    let sandbox = Sandbox::with_copy("specs/ruan-wang.ron");
    let run = |flag: &str| {
        (sandbox.run(&format!("sweep model.ron --vary B --out out {flag}")), sandbox.files("out"))
    };
    let [quiet, brief, full] = ["", "-v", "-vv"].map(run);
    assert_eq!(quiet.0.stderr, "");
    assert!(brief.0.stderr.contains("audited the result") && !brief.0.stderr.contains("DEBUG"));
    assert!(full.0.stderr.contains("DEBUG"));
    for other in [brief, full] {
        assert!((other.0.status, &other.0.stdout, &other.1) == (Some(0), &quiet.0.stdout, &quiet.1));
    }
}

type Operation = fn(&Model, &Options) -> Result<Outcome, Error>;

#[test]
fn an_operation_that_is_cancelled_under_way_gives_no_result() {
    let start = bifurc::Overrides::new().initial("I", 1).initial("R", 3);
    let model = Model::load(source("specs/ruan-wang.ron")).unwrap().with(&start).unwrap();
    let operations: [(Operation, Option<&str>); 9] = [
        (bifurc::equilibria, None),
        (bifurc::sweep, Some("B")),
        (bifurc::cycles, Some("B")),
        (bifurc::diagram, None),
        (|model, options| bifurc::trace(model, CurveKind::Homoclinic, options), None),
        (bifurc::portrait, None),
        (bifurc::verify, None),
        (|model, options| bifurc::derive(model, Subject::L1, options), None),
        (|model, options| bifurc::simulate(model, 1e4, options), None),
    ];
    for (index, (operation, vary)) in operations.into_iter().enumerate() {
        let (mut options, reports) = (Options::default(), Arc::new(AtomicUsize::new(0)));
        let (cancellation, count) = (options.cancellation.clone(), Arc::clone(&reports));
        options.vary = vary.map(String::from);
        options.progress = Progress::new(move |_, _, _| {
            count.fetch_add(1, Ordering::Relaxed);
            cancellation.cancel();
        });
        let error = operation(&model, &options).unwrap_err();
        assert!(matches!(error, Error::NoResult(_)) && error.code() == Code::Cancelled, "{index}: {error}");
        // A simulation reports each hundredth of its time.
        assert!(index < 8 || reports.load(Ordering::Relaxed) == 1);
    }
}

#[test]
fn a_cancelled_report_says_so_in_each_part() {
    let options = Options::default();
    options.cancellation.cancel();
    let document = bifurc::report(&Model::load(source("specs/sir.ron")).unwrap(), "sir.ron", &options);
    let is_cancelled = |error: &String| Code::of_message(error) == Code::Cancelled;
    assert!(!document.parts.is_empty());
    assert!(document.parts.iter().all(|part| part.result.as_ref().is_err_and(is_cancelled)));
}

#[test]
fn an_operation_whose_time_is_up_gives_no_result() {
    let model = Model::load(source("specs/ruan-wang.ron")).unwrap();
    let run = |time| {
        let mut options = Options::default();
        options.cancellation = bifurc::Cancellation::after(time);
        bifurc::diagram(&model, &options).map_err(|error| error.code()).err()
    };
    assert_eq!([run(Duration::ZERO), run(Duration::MAX)], [Some(Code::Cancelled), None]);
}
