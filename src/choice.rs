//! Macros for enums whose variants are read by name, from a graph file or from the command line.

/// An enum that holds the choices of a node's option. A graph file names each choice by its variant.
pub trait Choice: Copy + 'static {
    /// Every variant, in the order of declaration. [`Choice::NAMES`] has the same order.
    const ALL: &'static [Self];
    const NAMES: &'static [&'static str];

    fn name(self) -> &'static str;
}

/// Declares an enum and implements [`Choice`] for it.
macro_rules! choices {
    ($(#[$about:meta])* $name:ident { $($variant:ident),+ $(,)? }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name { $(#[doc = concat!("`", stringify!($variant), "` in a graph file.")] $variant),+ }

        impl $crate::choice::Choice for $name {
            const ALL: &'static [Self] = &[$(Self::$variant),+];
            const NAMES: &'static [&'static str] = &[$(stringify!($variant)),+];

            fn name(self) -> &'static str {
                Self::NAMES[self as usize]
            }
        }
    };
}
pub(crate) use choices;

/// Implements `FromStr` for a public enum, with the names that its variants have on the command line.
macro_rules! named {
    ($name:ident $what:literal { $($variant:ident $word:literal),+ $(,)? }) => {
        impl std::str::FromStr for $name {
            type Err = $crate::Error;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                // The match is exhaustive, so leaving a variant out of the list is a compile error.
                let word = |value: &Self| match value { $(Self::$variant => $word),+ };
                let all = [$(Self::$variant),+].into_iter();
                $crate::spelling::find(&text.replace('_', "-"), all.clone(), word).ok_or_else(|| {
                    let advice = $crate::spelling::advice(text, all.map(|value| word(&value)));
                    $crate::Error::Argument(format!("there is no {} {:?}; {advice}", $what, $crate::spelling::shorten(text)))
                })
            }
        }
    };
}
pub(crate) use named;
