//! The equilibria on one face of the domain: where one enters or leaves without a bifurcation.

use super::Rules;
use crate::Kind;
use crate::locus::{Critical, Definition};

pub(super) struct Border;

impl Rules for Border {
    fn definition(&self) -> &'static Definition {
        &Definition {
            conditions: 1,
            condition: |space, locus| match locus.kind {
                Kind::Border(face) => Box::new(space.field.face_equation(face).evaluator::<f64>(())),
                _ => Box::new(()),
            },
            auxiliary: None,
            critical: Critical::None,
            is_watched: false,
        }
    }
}
