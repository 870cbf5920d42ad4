//! Numbers by name.

use std::sync::Arc;

use indexmap::IndexMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use smallvec::SmallVec;

use super::nullable::Nullable;

/// A list of names that all points of a result share.
pub type Names = Arc<[String]>;

/// Numbers by name, in a fixed order. In JSON, an object.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Values {
    /// `None` for no names, which spares most points three shared counters.
    names: Option<Names>,
    values: SmallVec<[f64; 4]>,
}

impl Values {
    /// Pairs `names` with `values` without copying the names. A name without a value gets NaN, and a value
    /// without a name is dropped.
    pub fn new(names: &Names, values: impl Into<Vec<f64>>) -> Self {
        Self::from_slice(names, &values.into())
    }

    /// The same, with no allocation for a few values.
    #[doc(hidden)]
    #[inline]
    pub fn from_slice(names: &Names, values: &[f64]) -> Self {
        let mut values = SmallVec::from_slice(&values[..values.len().min(names.len())]);
        if values.len() < names.len() {
            values.resize(names.len(), f64::NAN);
        }
        Self { names: (!names.is_empty()).then(|| Arc::clone(names)), values }
    }

    /// The value of `name`.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.iter().find(|&(known, _)| known == name).map(|(_, value)| value)
    }

    /// The names, in order.
    pub fn names(&self) -> &[String] {
        self.names.as_deref().unwrap_or_default()
    }

    /// The values, in the order of the names.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Each name with its value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, f64)> {
        self.names().iter().map(String::as_str).zip(self.values.iter().copied())
    }

    /// Whether there are no names.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }
}

/// Copies the names: for many points, use [`Values::new`].
impl<S: Into<String>> FromIterator<(S, f64)> for Values {
    fn from_iter<I: IntoIterator<Item = (S, f64)>>(pairs: I) -> Self {
        let (names, values): (Vec<String>, Vec<f64>) =
            pairs.into_iter().map(|(name, value)| (name.into(), value)).unzip();
        Self::new(&names.into(), values)
    }
}

impl Serialize for Values {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

impl<'de> Deserialize<'de> for Values {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let written = IndexMap::<String, Option<f64>>::deserialize(deserializer)?;
        Ok(written.into_iter().map(|(name, value)| (name, f64::restore(value))).collect())
    }
}
