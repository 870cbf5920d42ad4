//! SVG and PNG.

use bifurc_report::{
    File, ImageFormat, Outcome, PlotError, PlotOptions, SummaryOptions, data_files, figures, summary,
};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use crate::samples::{self, text};

fn svgs(outcome: &Outcome, choose: impl Fn(&mut PlotOptions)) -> Result<Vec<File>, PlotError> {
    let mut options = PlotOptions::default();
    options.formats = vec![ImageFormat::Svg];
    choose(&mut options);
    figures(outcome, &options)
}

/// The texts of a well-formed SVG, each with whether it is rotated.
fn labels(svg: &str) -> Vec<(String, bool)> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let label = |node: roxmltree::Node| {
        let pieces = node.descendants().filter(|node| node.is_text()).filter_map(|node| node.text());
        (pieces.collect(), node.has_attribute("transform"))
    };
    document.descendants().filter(|node| node.has_tag_name("text")).map(label).collect()
}

#[test]
fn each_command_has_its_figures() {
    let names = |outcome: &Outcome| {
        svgs(outcome, |_| {}).unwrap().into_iter().map(|file| file.name).collect::<Vec<_>>().join(" ")
    };
    let expected = [
        "diagram.svg diagram-l1.svg",
        "cycles-mu.svg cycles-mu-variables.svg cycles-mu-period.svg cycles-mu-orbits.svg",
        "equilibria.svg",
        "simulate.svg",
        "portrait.svg",
        "portrait.svg",
        "",
        "",
    ];
    assert_eq!(samples::all().iter().map(names).collect::<Vec<_>>(), expected);
}

#[test]
fn a_diagram_names_what_it_shows_and_is_small() {
    let files = svgs(&samples::diagram(), |_| {}).unwrap();
    let svg = text(&files, "diagram.svg");
    let labels = labels(svg);
    for label in ["β1", "BT", "GH", "Hopf, subcritical", "Hopf, supercritical", "1 stable, 1 saddle", "C"] {
        assert!(labels.contains(&(label.into(), false)), "no {label} among {labels:?}");
    }
    assert!(labels.contains(&("β2".into(), true)));
    assert!(svg.len() < 12_000, "{} bytes", svg.len());
}

#[test]
fn options_choose_axes_and_size() {
    let files = svgs(&samples::diagram(), |options| {
        (options.x, options.size, options.title) =
            (Some("beta_2".into()), Some([500, 400]), Some("Fig. 1".into()));
        options.ranges.push(("beta_2".into(), [-0.1, 0.1]));
    });
    let files = files.unwrap();
    let svg = text(&files, "diagram.svg");
    let labels = labels(svg);
    assert!(svg.contains("viewBox=\"0 0 500 400\""));
    assert!(labels.contains(&("β1".into(), true)) && labels.contains(&("Fig. 1".into(), false)));
    assert!(labels.iter().all(|(label, _)| !label.starts_with("GH")), "the Bautin point is out of view");
}

#[test]
fn options_that_do_not_fit_are_refused() {
    let refusal =
        |choose: &dyn Fn(&mut PlotOptions)| svgs(&samples::diagram(), choose).unwrap_err().to_string();
    assert!(refusal(&|options| options.y = Some("z".into())).contains("which has beta_1, beta_2, x, y"));
    assert!(refusal(&|options| options.size = Some([10, 100_000])).contains("from 240 to 4000"));
    assert!(refusal(&|options| options.ranges.push(("x".into(), [1.0, 1.0]))).contains("is empty"));
    let negative = |options: &mut PlotOptions| {
        options.log.push("x".into());
        options.ranges.push(("x".into(), [-1.0, 1.0]));
    };
    assert!(refusal(&negative).contains("must be positive"));
}

#[test]
fn a_png_shades_each_region_over_its_share_of_the_plane() {
    let mut options = PlotOptions::default();
    (options.formats, options.size) = (vec![ImageFormat::Png], Some([800, 700]));
    let files = figures(&samples::diagram(), &options).unwrap();
    let mut reader = png::Decoder::new(std::io::Cursor::new(&files[0].bytes)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut pixels).unwrap();
    assert_eq!((frame.width, frame.height), (1600, 1400));
    let area = |shade: [u8; 3]| pixels.chunks(3).filter(|&pixel| pixel == shade).count() as f64;
    // The wedge between the Hopf and fold curves has area 1/12, and the region beside it 2/5 + 1/12.
    let ratio = area([0xdc, 0xeb, 0xf7]) / area([0xfd, 0xf1, 0xc7]);
    assert!((ratio / (5.0 / 29.0) - 1.0).abs() < 0.05, "{ratio}");
}

#[test]
fn text_stays_text() {
    for outcome in samples::all().iter().map(samples::hostile) {
        for file in svgs(&outcome, |_| {}).unwrap() {
            let labels = labels(std::str::from_utf8(&file.bytes).unwrap());
            assert!(labels[0].0.starts_with("=</script><b>&\"x\""), "{labels:?}");
        }
    }
}

/// Replaces the value at the end of `path`, or where the path meets a leaf.
fn damage(value: &mut Value, path: &[Index], replacement: &Value) {
    let mut children: Vec<&mut Value> = match value {
        Value::Array(items) => items.iter_mut().collect(),
        Value::Object(map) => map.values_mut().collect(),
        _ => Vec::new(),
    };
    match path.split_first() {
        Some((step, rest)) if !children.is_empty() => {
            damage(children.swap_remove(step.index(children.len())), rest, replacement);
        }
        _ => *value = replacement.clone(),
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn an_edited_result_is_refused_or_drawn(
        sample: Index,
        edits in prop::collection::vec((prop::collection::vec(any::<Index>(), 1..7), any::<Index>()), 1..40),
    ) {
        let replacements = [
            json!(null), json!([]), json!({}), json!(""), json!(true), json!(0), json!(u64::MAX),
            json!(1.7e308), json!(-1.7e308), json!(5e-324), json!(-1.0),
        ];
        let mut outcome = sample.get(&samples::all()).clone();
        for curve in &mut outcome.curves {
            curve.points.truncate(4);
        }
        for (path, replacement) in &edits {
            let mut edited = serde_json::to_value(&outcome).unwrap();
            damage(&mut edited, path, replacement.get(&replacements));
            outcome = serde_json::from_value(edited).unwrap_or(outcome);
        }
        prop_assert!(summary(&outcome, &SummaryOptions::default()).ends_with('\n'));
        prop_assert!(!data_files(&outcome).is_empty());
        for file in svgs(&outcome, |_| {}).unwrap() {
            prop_assert!(!labels(std::str::from_utf8(&file.bytes).unwrap()).is_empty());
        }
    }
}
