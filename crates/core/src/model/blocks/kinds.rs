/// Declares an enum of the kinds of one sort of block, each of which implements a common trait.
macro_rules! kinds {
    ($(#[$meta:meta])* $sort:ident, $accessor:ident -> $common:ident: $($kind:ident),+) => {
        $(#[$meta])*
        #[derive(Debug, Clone)]
        #[allow(clippy::large_enum_variant, reason = "a model has only a few blocks")]
        pub enum $sort {
            $($kind($kind),)+
        }

        impl $sort {
            pub fn $accessor(&self) -> &dyn $common {
                match self {
                    $(Self::$kind(block) => block,)+
                }
            }

            pub fn element_mut(&mut self) -> &mut dyn $crate::model::blocks::element::Element {
                match self {
                    $(Self::$kind(block) => block,)+
                }
            }
        }
    };
}

pub(super) use kinds;
