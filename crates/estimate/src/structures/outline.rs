//! Reads a candidate's block, which is a series that begins with its delays and ends with its
//! offsets.

use blockid_core::common::text::counted;
use blockid_core::model::{Block, Curve, Delay, Dynamic, Static};

use super::Family;

/// What one part of a series is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Filters,
    Modes,
    StateSpace,
    Integrator,
    Curves,
    /// A polynomial of several signals.
    Polynomial,
    Hysteresis,
    /// A loop with curves that are fitted.
    Loop,
    /// A loop with units of a fixed shape.
    Network,
    Narx,
}

impl Kind {
    /// `None` for a delay, an offset or limits.
    pub fn of(part: &Block) -> Option<Self> {
        Some(match part {
            Block::Dynamic(Dynamic::Transfer(_)) if part.integrates() => Self::Integrator,
            Block::Dynamic(Dynamic::Transfer(_)) => Self::Filters,
            Block::Parallel(_) => Self::Modes,
            Block::Dynamic(Dynamic::StateSpace(_)) => Self::StateSpace,
            Block::Static(Static::Elementwise(curves)) if curves.0[0].has_parameters() => {
                Self::Curves
            }
            Block::Static(Static::Polynomial(_)) => Self::Polynomial,
            Block::Dynamic(Dynamic::Hysteresis(_)) => Self::Hysteresis,
            Block::Dynamic(Dynamic::Feedback(system)) => match &system.maps[..] {
                [Static::Elementwise(curves)] if curves.0[0].has_parameters() => Self::Loop,
                [_] => Self::Network,
                _ => Self::Narx,
            },
            _ => return None,
        })
    }

    /// The outline of a block.
    pub fn all(block: &Block) -> Vec<Self> {
        block.parts().iter().filter_map(Self::of).collect()
    }

    pub fn is_linear(self) -> bool {
        self <= Self::Integrator
    }

    /// The place of the first such part.
    pub fn place(self, block: &Block) -> Option<usize> {
        block.parts().iter().position(|part| Self::of(part) == Some(self))
    }
}

pub fn family_of(block: &Block) -> Family {
    let outline = Kind::all(block);
    let mut linear: Vec<bool> = outline.iter().map(|kind| kind.is_linear()).collect();
    linear.dedup();
    match (outline.iter().max(), &linear[..]) {
        (Some(Kind::Narx), _) => Family::Narx,
        (Some(Kind::Loop | Kind::Network), _) => Family::Feedback,
        (Some(Kind::Hysteresis), _) => Family::Hysteresis,
        (_, [true]) => Family::Linear,
        (_, [false, true]) => Family::Hammerstein,
        (_, [true, false]) => Family::Wiener,
        (_, [false, true, false]) => Family::HammersteinWiener,
        _ => Family::WienerHammerstein,
    }
}

pub fn delays_of(block: &Block) -> &[usize] {
    if let Block::Dynamic(Dynamic::Delay(delay)) = &block.parts()[0] { &delay.0 } else { &[] }
}

/// The block with `new` in the place of these parts.
pub fn spliced(
    block: &Block,
    places: std::ops::Range<usize>,
    new: impl IntoIterator<Item = Block>,
) -> Block {
    let mut parts = block.parts().to_vec();
    parts.splice(places, new);
    Block::Series(parts)
}

pub fn inserted(block: &Block, place: usize, new: impl Into<Block>) -> Block {
    spliced(block, place..place, [new.into()])
}

pub fn replaced(block: &Block, place: usize, new: impl Into<Block>) -> Block {
    spliced(block, place..place + 1, [new.into()])
}

/// The parameters, less those that only choose the coordinates of a state, or the scale and level
/// of an inner signal.
pub fn unknowns(block: &Block) -> usize {
    let idle = |part: &Block| match (Kind::of(part), part) {
        // A difference equation's states are fixed by its zeros and ones.
        (_, Block::Dynamic(Dynamic::StateSpace(system))) if system.c.iter().any(|c| *c == 1.0) => 0,
        (Some(Kind::StateSpace | Kind::Loop | Kind::Network), _) => part.states().pow(2),
        (Some(Kind::Curves), _) => 2 * part.outputs(),
        (Some(Kind::Polynomial), _) => part.outputs(),
        _ => 0,
    };
    block.parameters().len().saturating_sub(block.parts().iter().map(idle).sum())
}

/// Its parts, in the order in which a signal meets them.
pub fn describe(block: &Block) -> String {
    let list = |mut items: Vec<String>| {
        items.truncate(if items.iter().all(|item| *item == items[0]) { 1 } else { items.len() });
        items.join(" | ")
    };
    let of_map = |map: &Static| match map {
        Static::Elementwise(curves) => list(curves.0.iter().filter_map(describe_curve).collect()),
        Static::Polynomial(map) => {
            let degree = map.exponents.iter().map(|powers| powers.iter().sum::<u32>()).max();
            format!("{} terms of degree {}", map.exponents.len(), degree.unwrap_or(0))
        }
        _ => String::new(),
    };
    let of_part = |part: &Block| match part {
        _ if part.integrates() => "integrator".into(),
        Block::Static(map) => of_map(map),
        Block::Parallel(modes) => counted(modes.len(), "mode"),
        Block::Dynamic(Dynamic::Delay(Delay(delays))) if delays.iter().any(|delay| *delay > 0) => {
            format!("delay {}", list(delays.iter().map(usize::to_string).collect()))
        }
        Block::Dynamic(Dynamic::Transfer(transfer)) => {
            let order = |filter: &blockid_core::model::Filter| match filter
                .numerator()
                .iter()
                .filter(|b| **b != 0.0)
                .count()
            {
                0 => "none".into(),
                taps => format!("{}/{}", taps - 1, filter.denominator().len() - 1),
            };
            format!("zeros/poles {}", list(transfer.rows.iter().flatten().map(order).collect()))
        }
        Block::Dynamic(Dynamic::Hysteresis(block)) => {
            let name = |plays: &Vec<blockid_core::model::Play>| match plays[..] {
                [play] => if play.width > 0.0 { "backlash" } else { "line" }.into(),
                _ => format!("hysteresis of {}", plays.len() - 1),
            };
            list(block.0.iter().map(name).collect())
        }
        Block::Dynamic(Dynamic::Feedback(system)) => match &system.maps[..] {
            [map] => {
                format!(
                    "{} around {} × {}",
                    counted(part.states(), "state"),
                    map.map().outputs(),
                    of_map(map)
                )
            }
            maps => format!(
                "{}, {}",
                counted(part.states() / (part.inputs() + part.outputs()), "lag"),
                of_map(&maps[1])
            ),
        },
        Block::Dynamic(Dynamic::StateSpace(_)) => counted(part.states(), "state"),
        _ => String::new(),
    };
    block.parts().iter().map(of_part).filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
}

fn describe_curve(curve: &Curve) -> Option<String> {
    Some(match curve {
        _ if curve.is_line() => "line".into(),
        Curve::Polynomial { coefficients, .. } => format!("degree {}", coefficients.len() - 1),
        Curve::Spline { coefficients, .. } => format!("spline of {}", coefficients.len() - 3),
        Curve::PiecewiseLinear { knots, .. } => format!("{} lines", knots.len() - 1),
        Curve::Saturation { .. } => "saturation".into(),
        Curve::DeadZone { .. } => "dead zone".into(),
        Curve::Logistic { .. } => "logistic".into(),
        Curve::Softplus => "softplus".into(),
        Curve::Tanh => "tanh".into(),
        Curve::Clamp { .. } | Curve::Magnitude => return None,
    })
}
