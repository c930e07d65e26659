//! Enums whose variants have names in a file.

pub trait Choice: Copy + 'static {
    /// In the order of declaration, as are [`Choice::NAMES`].
    const ALL: &'static [Self];
    const NAMES: &'static [&'static str];

    fn name(self) -> &'static str;
}

/// Declares an enum that is a [`Choice`].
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

/// Lets a public enum be parsed from the names that the command line gives its variants.
macro_rules! named {
    ($name:ident $what:literal { $($variant:ident $word:literal),+ $(,)? }) => {
        impl std::str::FromStr for $name {
            type Err = $crate::Error;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                // A variant that the list lacks does not compile.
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
