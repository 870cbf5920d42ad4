//! Warnings with their codes. `clippy.toml` bars the rest of the project from the texts, so the two lists stay in step.

use super::{Code, Curve, Equilibrium, Outcome, Region, Special};

macro_rules! bears_warnings {
    ($($bearer:ty),*) => {$(
        impl $bearer {
            /// Adds a warning, in whole sentences.
            pub fn warn(&mut self, code: Code, text: impl Into<String>) {
                self.warning_codes.resize(self.warnings.len(), Code::Unknown);
                self.warning_codes.push(code);
                self.warnings.push(text.into());
            }

            /// Each warning with its code, which is [`Code::Unknown`] in a result that was saved without.
            pub fn coded_warnings(&self) -> impl Iterator<Item = (Code, &str)> {
                let codes = self.warning_codes.iter().copied().chain(std::iter::repeat(Code::Unknown));
                codes.zip(self.warnings.iter().map(String::as_str))
            }

            /// Whether the audit has found a reason to think it wrong.
            pub fn is_doubtful(&self) -> bool {
                self.warning_codes.iter().any(|code| code.is_doubt())
            }
        }
    )*};
}

bears_warnings!(Outcome, Curve, Special, Equilibrium, Region);

impl Curve {
    /// A copy with an empty list of points.
    pub(crate) fn without_points(&self) -> Self {
        Self {
            end_notes: self.end_notes.clone(),
            fixed: self.fixed.clone(),
            warnings: self.warnings.clone(),
            warning_codes: self.warning_codes.clone(),
            points: Vec::new(),
            orbits: self.orbits.clone(),
            ..*self
        }
    }
}
