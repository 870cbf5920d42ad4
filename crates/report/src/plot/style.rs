//! Colours, pens and markers.
//!
//! The line colours are Okabe and Ito's, which stay distinct under the common forms of colour blindness.

use plotters::style::RGBColor;

use crate::character::Character;
use crate::{CurveKind, SpecialKind};

pub(super) const INK: RGBColor = RGBColor(0x1a, 0x1a, 0x1a);
pub(super) const GREY: RGBColor = RGBColor(0x66, 0x66, 0x66);
pub(super) const PALE: RGBColor = RGBColor(0xa8, 0xa8, 0xa8);
pub(super) const MIST: RGBColor = RGBColor(0xe0, 0xe0, 0xe0);
pub(super) const PAPER: RGBColor = RGBColor(0xff, 0xff, 0xff);
pub(super) const BLUE: RGBColor = RGBColor(0x00, 0x72, 0xb2);
pub(super) const VERMILION: RGBColor = RGBColor(0xd5, 0x5e, 0x00);
pub(super) const GREEN: RGBColor = RGBColor(0x00, 0x9e, 0x73);
pub(super) const PURPLE: RGBColor = RGBColor(0xcc, 0x79, 0xa7);
pub(super) const ORANGE: RGBColor = RGBColor(0xe6, 0x9f, 0x00);
pub(super) const SKY: RGBColor = RGBColor(0x56, 0xb4, 0xe9);
const YELLOW: RGBColor = RGBColor(0xf0, 0xe4, 0x42);

/// The colour of one among several things of the same kind.
pub(super) fn nth_color(index: usize) -> RGBColor {
    const COLORS: [RGBColor; 8] = [BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, INK, GREY];
    COLORS[index % COLORS.len()]
}

/// The shade of a class of regions. Its letter tells it apart where the shades repeat or look alike.
pub(super) fn nth_shade(index: usize) -> RGBColor {
    const SHADES: [u32; 10] =
        [0xdcebf7, 0xfdf1c7, 0xd5eedd, 0xf8dcd6, 0xe3dcf1, 0xbfe3ea, 0xf9d9ae, 0xe4eab4, 0xf1cbe2, 0xc3d0ee];
    let [_, red, green, blue] = SHADES[index % SHADES.len()].to_be_bytes();
    RGBColor(red, green, blue)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dash {
    Solid,
    Dashed,
    Dotted,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pen {
    pub(super) color: RGBColor,
    pub(super) width: f64,
    pub(super) dash: Dash,
}

impl Pen {
    pub(super) const fn solid(color: RGBColor, width: f64) -> Self {
        Self { color, width, dash: Dash::Solid }
    }

    pub(super) const fn with(self, dash: Dash) -> Self {
        Self { dash, ..self }
    }

    /// Dashed where what it draws repels, and dotted where it neither repels nor attracts.
    pub(super) fn showing(self, character: Character) -> Self {
        match character {
            Character::Unstable | Character::Subcritical => {
                Self { width: 0.9 * self.width, ..self.with(Dash::Dashed) }
            }
            Character::Neutral => self.with(Dash::Dotted),
            _ => self,
        }
    }

    pub(super) fn of_curve(kind: CurveKind, character: Character) -> Self {
        let pen = match kind {
            CurveKind::Equilibrium => Self::solid(INK, 2.0),
            CurveKind::Fold => Self::solid(BLUE, 2.0),
            CurveKind::Hopf => Self::solid(VERMILION, 2.0),
            CurveKind::Branch | CurveKind::Cycle => Self::solid(GREEN, 2.0),
            CurveKind::Bt => Self::solid(INK, 2.4),
            CurveKind::CycleFold => Self::solid(PURPLE, 1.8),
            CurveKind::PeriodDoubling => Self::solid(ORANGE, 1.8),
            CurveKind::Torus => Self::solid(SKY, 1.8),
            CurveKind::Homoclinic => Self::solid(INK, 1.1),
            CurveKind::Unknown => Self::solid(GREY, 1.5),
        };
        // A solid line would claim a stability that is not known.
        let undetermined = character == Character::Plain
            && matches!(kind, CurveKind::Equilibrium | CurveKind::Cycle | CurveKind::Hopf);
        if undetermined { pen.with(Dash::Dotted) } else { pen.showing(character) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Circle,
    Square,
    Diamond,
    Triangle,
    Wedge,
    Star,
}

/// A filled shape with a dark outline.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Glyph(pub(super) Shape, pub(super) RGBColor);

impl Glyph {
    pub(super) fn nth(index: usize) -> Self {
        use Shape::{Circle, Diamond, Square, Triangle, Wedge};
        Self([Circle, Square, Triangle, Diamond, Wedge][index % 5], nth_color(index))
    }

    pub(super) fn of_special(kind: SpecialKind) -> Self {
        match kind {
            SpecialKind::Fold => Self(Shape::Circle, BLUE),
            SpecialKind::Hopf => Self(Shape::Square, VERMILION),
            SpecialKind::Branch => Self(Shape::Diamond, GREEN),
            SpecialKind::Bt => Self(Shape::Circle, INK),
            SpecialKind::Cusp => Self(Shape::Triangle, SKY),
            SpecialKind::Bautin => Self(Shape::Square, ORANGE),
            SpecialKind::ZeroHopf => Self(Shape::Diamond, PURPLE),
            SpecialKind::DoubleHopf => Self(Shape::Star, YELLOW),
            SpecialKind::FoldBranch => Self(Shape::Wedge, GREEN),
            SpecialKind::CycleFold => Self(Shape::Triangle, PURPLE),
            SpecialKind::PeriodDoubling => Self(Shape::Wedge, ORANGE),
            SpecialKind::Torus => Self(Shape::Star, SKY),
            SpecialKind::CycleBranch => Self(Shape::Diamond, YELLOW),
            SpecialKind::Homoclinic => Self(Shape::Star, INK),
            SpecialKind::Snic => Self(Shape::Star, BLUE),
            SpecialKind::Heteroclinic => Self(Shape::Star, PAPER),
            SpecialKind::Mark | SpecialKind::Unknown => Self(Shape::Circle, PAPER),
        }
    }
}
