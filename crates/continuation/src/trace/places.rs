//! Placing the points that are reported on a finished track.

use crate::{Node, Sample, Step, Track};

/// A place on a track.
#[derive(Clone, Debug)]
pub struct Place<S> {
    pub step: usize,
    pub fraction: f64,
    /// The node, if it need not be computed, and a sample that has its discretisation.
    pub known: Option<Box<(Node, S)>>,
}

impl<S: Sample> Track<S> {
    /// The ends, the events, the `marks` and about `count` places between them, in order.
    ///
    /// `measure` gives two sizes of a step, such as its length in a plot and in space. Half the places go by each.
    pub fn places(
        &self,
        marks: &[Place<S>],
        count: usize,
        measure: impl Fn(Step<S>) -> [f64; 2],
    ) -> Vec<Place<S>> {
        self.arrange(marks, count, measure, false)
    }

    /// The same for a curve whose points are costly: if `count` allows, the samples are among them.
    pub fn places_with_samples(
        &self,
        marks: &[Place<S>],
        count: usize,
        measure: impl Fn(Step<S>) -> [f64; 2],
    ) -> Vec<Place<S>> {
        let added = (count + 2).checked_sub(self.samples.len()).filter(|&added| added >= 2);
        self.arrange(marks, added.unwrap_or(count), measure, added.is_some())
    }

    fn arrange(
        &self,
        marks: &[Place<S>],
        count: usize,
        measure: impl Fn(Step<S>) -> [f64; 2],
        with_samples: bool,
    ) -> Vec<Place<S>> {
        let at = |(step, fraction), sample: &S| Place {
            step,
            fraction,
            known: Some(Box::new((sample.node().clone(), sample.clone()))),
        };
        let on_sample = |index: usize| at(self.place_of(index), &self.samples[index]);
        let mut places = vec![on_sample(0)];
        if let Some(last) = self.joints.len().checked_sub(1) {
            places.extend_from_slice(marks);
            places.extend(self.events.iter().map(|event| at((event.step, event.fraction), &event.sample)));
            places.extend(self.spread(count, measure));
            let is_kept =
                |&index: &usize| with_samples || self.step(index - 1).is_none() || self.step(index).is_none();
            places.extend((1..=last).filter(is_kept).map(on_sample));
            places.push(on_sample(last + 1));
        }
        places.sort_by(|a, b| a.step.cmp(&b.step).then(a.fraction.total_cmp(&b.fraction)));
        places
    }

    fn spread(&self, count: usize, measure: impl Fn(Step<S>) -> [f64; 2]) -> impl Iterator<Item = Place<S>> {
        let sizes: Vec<[f64; 2]> =
            (0..self.joints.len()).map(|index| self.step(index).map_or([0.0; 2], &measure)).collect();
        let totals =
            sizes.iter().fold([f64::MIN_POSITIVE; 2], |sum, size| [sum[0] + size[0], sum[1] + size[1]]);
        let shares: Vec<f64> = sizes.iter().map(|size| size[0] / totals[0] + size[1] / totals[1]).collect();
        let spacing = shares.iter().sum::<f64>() / (count.max(2) - 1) as f64;
        let (mut step, mut passed) = (0, 0.0);
        (1..count.saturating_sub(1)).map(move |index| {
            let target = index as f64 * spacing;
            while step + 1 < shares.len() && passed + shares[step] < target {
                passed += shares[step];
                step += 1;
            }
            Place { step, fraction: ((target - passed) / shares[step]).min(1.0), known: None }
        })
    }
}
