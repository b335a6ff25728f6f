//! How blocks connect.

use super::affine::Affine;
use super::dynamic::Dynamic;
use super::static_map::Static;
use crate::numeric::Matrix;

/// A block holds no state of its own. A state is a slice: the parts' states, one after the other.
#[derive(Debug, Clone)]
pub enum Block {
    Static(Static),
    Dynamic(Dynamic),
    /// Each feeds the next.
    Series(Vec<Block>),
    /// All see the same input, and their outputs add.
    Parallel(Vec<Block>),
    /// All see the same input, and their outputs stand side by side.
    Stack(Vec<Block>),
}

macro_rules! blocks_from {
    ($sort:ident: $($kind:ident),+) => {
        $(impl From<crate::model::$kind> for Block {
            fn from(block: crate::model::$kind) -> Self {
                Self::$sort($sort::$kind(block))
            }
        })+
    };
}

blocks_from!(Static: Affine, Elementwise, Inverse, Lookup, Polynomial, Preimage);
blocks_from!(Dynamic: Continuous, Delay, Feedback, Hysteresis, Laguerre, StateSpace, Transfer);

impl Block {
    pub fn then(self, next: impl Into<Self>) -> Self {
        let next = next.into();
        debug_assert_eq!(self.outputs(), next.inputs());
        let parts = |block| match block {
            Self::Series(parts) => parts,
            other => vec![other],
        };
        Self::Series(parts(self).into_iter().chain(parts(next)).collect())
    }

    pub fn mean(members: Vec<Self>) -> Self {
        let share = Self::share(&members);
        Self::Parallel(members).then(Affine::linear(share))
    }

    fn share(members: &[Self]) -> Matrix {
        Matrix::identity(members[0].outputs(), members[0].outputs()) / members.len() as f64
    }

    /// The whole block with each member alone in its place, if it is a [`Self::mean`] between
    /// static blocks. Their states, one after the other, are its own.
    pub fn members(&self) -> Option<Vec<Self>> {
        let parts = self.parts();
        let place = parts.iter().position(|part| part.states() == self.states())?;
        let [Self::Parallel(members), Self::Static(Static::Affine(share)), later @ ..] =
            &parts[place..]
        else {
            return None;
        };
        let whole = |member: &Self| Self::Series([&parts[..place], member.parts(), later].concat());
        (share.weights == Self::share(members) && share.offset.iter().all(|x| *x == 0.0))
            .then(|| members.iter().map(whole).collect())
    }

    /// Those in series, or itself.
    pub fn parts(&self) -> &[Self] {
        if let Self::Series(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    pub fn inputs(&self) -> usize {
        match self {
            Self::Static(block) => block.map().inputs(),
            Self::Dynamic(block) => block.dynamics().inputs(),
            Self::Series(parts) | Self::Parallel(parts) | Self::Stack(parts) => parts[0].inputs(),
        }
    }

    pub fn outputs(&self) -> usize {
        match self {
            Self::Static(block) => block.map().outputs(),
            Self::Dynamic(block) => block.dynamics().outputs(),
            Self::Series(parts) | Self::Parallel(parts) => parts[parts.len() - 1].outputs(),
            Self::Stack(parts) => parts.iter().map(Self::outputs).sum(),
        }
    }

    pub fn states(&self) -> usize {
        match self {
            Self::Static(_) => 0,
            Self::Dynamic(block) => block.dynamics().states(),
            Self::Series(parts) | Self::Parallel(parts) | Self::Stack(parts) => {
                parts.iter().map(Self::states).sum()
            }
        }
    }
}
