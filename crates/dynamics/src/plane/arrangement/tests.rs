use std::f64::consts::{PI, TAU};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn sampled(segments: usize, curve: impl Fn(f64) -> Point) -> Vec<Point> {
    (0..=segments).map(|k| curve(k as f64 / segments as f64)).collect()
}

fn circle(centre: Point, radius: f64) -> Vec<Point> {
    sampled(400, |s| [centre[0] + radius * (TAU * s).cos(), centre[1] + radius * (TAU * s).sin()])
}

fn contains(face: &Face, [x, y]: Point) -> bool {
    let crosses = |(a, b): &(Point, Point)| {
        (a[1] < y) != (b[1] < y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
    };
    face.rings.iter().flat_map(|ring| edges(ring)).filter(crosses).count() % 2 == 1
}

/// The faces, once it is checked that they tile the square.
fn tiling(polylines: &[Vec<Point>]) -> Vec<Face> {
    let faces = faces(polylines);
    let total: f64 = faces.iter().map(|face| face.area).sum();
    assert!((total - 1.0).abs() < 1e-7, "the areas sum to {total}");
    for face in &faces {
        assert!(face.area > 0.0 && contains(face, face.interior), "{face:?}");
        assert_eq!(faces.iter().filter(|other| contains(other, face.interior)).count(), 1);
    }
    faces
}

#[track_caller]
fn check(polylines: &[Vec<Point>], expected: &[f64]) -> Vec<Face> {
    let faces = tiling(polylines);
    let areas: Vec<f64> = faces.iter().map(|face| face.area).collect();
    let agree = areas.iter().zip(expected).all(|(area, expected)| (area / expected - 1.0).abs() < 2e-3);
    assert!(agree && areas.len() == expected.len(), "areas {areas:?}, expected {expected:?}");
    faces
}

#[test]
fn curves_that_cut_nothing_leave_the_square() {
    assert_eq!(check(&[], &[1.0])[0].interior, [0.5, 0.5]);
    check(&[vec![], vec![[0.3, 0.3]], vec![[0.2, 0.2]; 3]], &[1.0]);
    check(&[FRAME.to_vec(), vec![[1e-7, 0.0], [3e-7, 0.5], [0.0, 1.0]]], &[1.0]);
    check(&[vec![[0.0, 0.5], [0.4, 0.5], [f64::NAN, 0.5], [0.6, 0.5], [1.0, 0.5]]], &[1.0]);
}

#[test]
fn the_interior_point_avoids_a_dangling_curve() {
    let faces = check(&[vec![[0.0, 0.5], [0.9, 0.5]]], &[1.0]);
    assert!((faces[0].interior[1] - 0.5).abs() > 0.24, "{faces:?}");
}

#[test]
fn nested_loops_are_holes_even_when_tied_to_the_frame() {
    let [small, large] = [0.1, 0.3].map(|radius| PI * radius * radius);
    let mut curves = vec![circle([0.5, 0.5], 0.1), circle([0.5, 0.5], 0.3)];
    for _ in 0..2 {
        let faces = check(&curves, &[1.0 - large, large - small, small]);
        assert_eq!(faces.iter().map(|face| face.rings.len()).collect::<Vec<_>>(), [2, 2, 1]);
        curves.push(vec![[0.5, 0.5], [1.0, 0.5]]);
    }
}

#[test]
fn tangent_loops_and_a_figure_of_eight() {
    let [small, large] = [0.1, 0.3].map(|radius| PI * radius * radius);
    check(&[circle([0.7, 0.5], 0.1), circle([0.5, 0.5], 0.3)], &[1.0 - large, large - small, small]);
    // Each lobe of (a sin θ, b sin 2θ) has the area 4ab/3.
    let eight = sampled(401, |s| [0.5 + 0.3 * (TAU * s).sin(), 0.5 + 0.2 * (2.0 * TAU * s).sin()]);
    check(&[eight], &[0.84, 0.08, 0.08]);
}

#[test]
fn a_cusp_encloses_its_wedge() {
    let cusp = sampled(301, |s| [0.5 + 0.5 * (2.0 * s - 1.0).powi(2), 0.5 + 0.25 * (2.0 * s - 1.0).powi(3)]);
    check(&[cusp], &[0.9, 0.1]);
}

#[test]
fn ends_that_just_miss_are_joined() {
    for miss in [-1e-6, 0.0, 1e-6] {
        let across = vec![[1e-6, 0.25], [0.5, 0.25], [1.0 - 1e-6, 0.25]];
        check(&[across.clone(), vec![[0.2, 0.25 + miss], [0.2, 1.0]]], &[0.6, 0.25, 0.15]);
        check(&[vec![[0.5 + miss, 0.25 + miss], [0.5, 1.0]], across], &[0.375, 0.375, 0.25]);
    }
    check(&[vec![[0.0, 0.25], [1.0, 0.25]], vec![[0.2, 0.2501], [0.2, 1.0]]], &[0.75, 0.25]);
}

#[test]
fn an_end_on_a_curve_is_joined_to_its_chord() {
    let parabola = sampled(40, |x| [x, x * x]);
    let x: f64 = 0.5125;
    let below = [x.powi(3) / 3.0, (1.0 - x.powi(3)) / 3.0];
    check(&[parabola, vec![[x, 0.0], [x, x * x]]], &[2.0 / 3.0, below[1], below[0]]);
}

#[test]
fn a_sliver_gets_a_point_in_its_middle() {
    let faces = check(&[vec![[0.0, 0.1], [1.0, 0.8]], vec![[0.0, 0.1], [1.0, 0.80002]]], &[0.55, 0.45, 1e-5]);
    let [x, y] = faces[2].interior;
    assert!(x > 0.9 && ((y - 0.1 - 0.7 * x) / (2e-5 * x) - 0.5).abs() < 0.05, "{x}, {y}");
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn two_samplings_of_one_curve_are_one_border(
        counts in [60..300_usize, 60..300_usize],
        (height, phase, part) in (0.01..0.3, 0.0..TAU, prop_oneof![Just(1.0), 0.2..1.0]),
    ) {
        let wave = |x: f64| [x, 0.5 + height * (TAU * x + phase).sin()];
        check(&[sampled(counts[0], wave), sampled(counts[1], |s| wave(1.0 - part * s))], &[0.5, 0.5]);
    }

    /// A coarse lattice makes overlaps, touching corners and repeated points common.
    #[test]
    fn degenerate_polylines_tile_the_square(
        polylines in prop::collection::vec(prop::collection::vec([0..=6, 0..=6], 0..8), 0..6),
        jitter in prop_oneof![Just(0.0), Just(1e-6), Just(1e-5)],
    ) {
        let place = |(k, point): (usize, &[i32; 2])| point.map(|x| f64::from(x) / 6.0 + jitter * (k as f64).sin());
        let polylines: Vec<Vec<Point>> =
            polylines.iter().map(|points| points.iter().enumerate().map(place).collect()).collect();
        prop_assert_eq!(tiling(&polylines), faces(&polylines));
    }

    /// Each of these lines adds one face, and one more for each line that it crosses.
    #[test]
    fn lines_across_make_the_faces_that_euler_counts(
        heights in prop::collection::vec([0.01..0.99, 0.01..0.99], 0..9),
    ) {
        let lines: Vec<Vec<Point>> = heights.iter().map(|&[left, right]| vec![[0.0, left], [1.0, right]]).collect();
        let crossings = |(k, a): (usize, &[f64; 2])| heights[..k].iter().filter(|b| (a[0] < b[0]) != (a[1] < b[1])).count();
        let expected = 1 + lines.len() + heights.iter().enumerate().map(crossings).sum::<usize>();
        prop_assert_eq!(tiling(&lines).len(), expected);
    }
}
