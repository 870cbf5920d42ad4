//! JSON has no NaN or infinity. They are written as `null`, and this module reads `null` back as NaN.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer};

/// A number, or a container of numbers, any of which may have been written as `null`.
pub(super) trait Nullable {
    type Written: DeserializeOwned;

    fn restore(written: Self::Written) -> Self;
}

impl Nullable for f64 {
    type Written = Option<f64>;

    fn restore(written: Self::Written) -> Self {
        written.unwrap_or(f64::NAN)
    }
}

impl Nullable for [f64; 2] {
    type Written = [Option<f64>; 2];

    fn restore(written: Self::Written) -> Self {
        written.map(f64::restore)
    }
}

impl<T: Nullable> Nullable for Vec<T> {
    type Written = Vec<T::Written>;

    fn restore(written: Self::Written) -> Self {
        written.into_iter().map(T::restore).collect()
    }
}

impl<T: Nullable> Nullable for Option<T> {
    type Written = Option<T::Written>;

    fn restore(written: Self::Written) -> Self {
        written.map(T::restore)
    }
}

pub(super) fn read<'de, D: Deserializer<'de>, T: Nullable>(deserializer: D) -> Result<T, D::Error> {
    T::Written::deserialize(deserializer).map(T::restore)
}
