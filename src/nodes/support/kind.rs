//! A kind of node: its table of fields, and the macro that declares one.

use super::context::Context;
use super::declare::Output;
use super::field::Field;
use super::probe::Probe;
use super::signal::Signal;
use super::traits::Traits;
use crate::spelling;

/// Where a kind is listed in menus and in the reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Family {
    Noise,
    Sampling,
    Pattern,
    Shaping,
    Color,
    Surface,
    Plumbing,
}

#[cfg(feature = "cli")]
impl Family {
    pub fn title(self) -> &'static str {
        ["Noises", "Sampling elsewhere", "Patterns", "Shaping", "Colour", "Surfaces", "Inputs and plumbing"]
            [self as usize]
    }
}

/// What a node does. It is implemented for the struct of keys that [`kind!`] declares.
pub trait Formula: Copy {
    /// One signal for each output.
    fn lower(self, context: &mut dyn Context) -> Vec<Signal>;

    /// Whether an output tiles and loops. The default suits a node that only reads its inputs.
    fn survey(self, probe: &mut Probe) -> Traits {
        probe.inputs()
    }
}

/// Declares a struct with a [`Key`](super::declare::Key) for each field, and its `KIND`.
///
/// `=> option in [..]` after a field says for which values of that option it has an effect.
macro_rules! kind {
    (
        $name:ident in $family:ident: $help:expr;
        aliases $aliases:expr;
        outputs $outputs:expr;
        $($field:ident: $holds:ty = $declared:expr $(=> $option:ident in [$($value:expr),+])?;)*
    ) => {
        #[derive(Clone, Copy)]
        pub struct $name {
            $($field: Key<$holds>,)*
        }

        impl $name {
            const KEYS: Self = {
                let _count = &mut 0;
                Self { $($field: Key::next(_count, stringify!($field)),)* }
            };

            pub const KIND: Kind = Kind {
                name: stringify!($name),
                family: Family::$family,
                help: $crate::nodes::support::field::if_shown($help),
                aliases: &$aliases,
                fields: &[$(
                    $declared
                        $(.only_for(Self::KEYS.$option, &[$($value),+], 0 $(| 1 << $value as u32)+))?
                        .named(Self::KEYS.$field),
                )*],
                outputs: &$outputs,
                lower: |context| Self::KEYS.lower(context),
                survey: |probe| Self::KEYS.survey(probe),
            };
        }
    };
}
pub(crate) use kind;

#[derive(Debug)]
pub struct Kind {
    pub name: &'static str,
    pub family: Family,
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the program shows it"))]
    pub help: &'static str,
    /// What other tools call it, for search and for advice.
    pub aliases: &'static [&'static str],
    pub fields: &'static [Field],
    pub outputs: &'static [Output],
    /// See [`Formula`], for this and the next.
    pub lower: fn(&mut dyn Context) -> Vec<Signal>,
    pub survey: fn(&mut Probe) -> Traits,
}

impl PartialEq for Kind {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Kind {
    /// Its fields, and then without end what each of its [branches](super::field::Form::Branches) is.
    pub fn inputs(&self) -> impl Iterator<Item = &'static Field> + Clone + use<> {
        self.fields.iter().chain(std::iter::repeat(&Field::BRANCH))
    }

    pub fn field(&self, name: &str) -> Option<&'static Field> {
        spelling::find(name, self.fields.iter(), |field| field.name)
    }
}
