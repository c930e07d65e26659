//! A kind of node: its table of fields, and the macro that declares one.

use super::field::{Field, with_branches};
use super::keys::Output;
use crate::nodes::support::context::Context;
use crate::nodes::support::recipe::{Constants, Recipe};
use crate::nodes::support::signal::Signal;
use crate::nodes::support::tiling::probe::Probe;
use crate::nodes::support::tiling::traits::Traits;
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
    Material,
    Raster,
    Terrain,
    Plumbing,
}

impl Family {
    pub fn title(self) -> &'static str {
        [
            "Noises",
            "Sampling elsewhere",
            "Patterns",
            "Shaping",
            "Colour",
            "Surfaces",
            "Materials",
            "Rasters",
            "Terrain and water",
            "Inputs and plumbing",
        ][self as usize]
    }
}

/// The behaviour of a kind of node. Implement it for the struct of keys that [`kind!`] declares.
pub trait Formula: Copy {
    /// Records the node's arithmetic as IR, and returns one signal for each output.
    fn lower(self, context: &mut dyn Context) -> Vec<Signal>;

    /// Works out the traits of one output, such as whether it tiles and loops. The default suits a node that only
    /// combines its inputs at its own sample.
    fn survey(self, probe: &mut Probe) -> Traits {
        probe.inputs()
    }

    /// Says which raster an output reads, if it needs a whole grid. The formula gets it from [`Context::raster`].
    fn raster(self, _fields: &Constants, _output: Output) -> Option<Recipe> {
        None
    }
}

/// Declares a kind of node. For a kind `Perlin` it generates:
///
/// - `Perlin`, a struct with a [`Key`](super::keys::Key) for each field, on which you implement [`Formula`];
/// - `Perlin::KIND`, its entry in the catalogue, and a constant such as `Perlin::VALUE` for each output;
/// - `PerlinBuilder`, which users know as `noiseloom::nodes::Perlin`, and a method of its handle for each output.
///
/// `=> option in [..]` after a field says for which values of that option the field has an effect.
macro_rules! kind {
    (
        $name:ident in $family:ident: $help:literal;
        aliases $aliases:expr;
        outputs { $($output:ident: $carries:ident),* }
        $($field:ident: $holds:ident = $declared:expr $(=> $option:ident in [$($value:expr),+])?;)*
    ) => { pastey::paste! {
        #[derive(Clone, Copy)]
        pub struct $name {
            $($field: Key<$holds>,)*
        }

        impl $name {
            const KEYS: Self = {
                let _count = &mut 0;
                Self { $($field: Key::next(_count, stringify!($field)),)* }
            };

            $(const [<$output:upper>]: Output = Output { name: stringify!($output), carries: carried!($carries) };)*

            pub const KIND: Kind = Kind {
                name: stringify!($name),
                family: Family::$family,
                help: if $crate::nodes::support::declare::field::KEEPS_HELP { $help } else { "" },
                aliases: &$aliases,
                fields: &[$(
                    $declared
                        $(.only_for(Self::KEYS.$option, &[$($value),+], 0 $(| 1 << $value as u32)+))?
                        .named(Self::KEYS.$field),
                )*],
                outputs: &[$(Self::[<$output:upper>]),*],
                lower: |context| Self::KEYS.lower(context),
                survey: |probe| Self::KEYS.survey(probe),
                raster: |fields, output| Self::KEYS.raster(fields, output),
            };
        }

        #[doc = $help]
        #[doc = concat!("\n\nIts [`Handle`](crate::nodes::Handle) has these outputs:", $(" `", stringify!($output), "()`",)* ".")]
        #[derive(Clone, Debug, Default)]
        #[must_use]
        pub struct [<$name Builder>](GivenFields);

        impl [<$name Builder>] {
            /// A node with every field at its default.
            #[inline]
            pub fn new() -> Self {
                Self::default()
            }

            $(setter!($field: $holds);)*
        }

        impl NodeBuilder for [<$name Builder>] {
            const KIND: &'static str = stringify!($name);
            const OUTPUTS: &'static [&'static str] = &[$(stringify!($output)),*];

            #[inline]
            fn into_fields(self) -> GivenFields {
                self.0
            }
        }

        impl Handle<[<$name Builder>]> {$(
            #[doc = concat!("The output `", stringify!($output), "`.")]
            #[inline]
            pub fn $output(&self) -> Wire {
                Wire::new(self, stringify!($output))
            }
        )*}
    }};
}

/// The type of an output. `Any` means that the type depends on the node's inputs.
macro_rules! carried {
    (Any) => {
        None
    };
    ($carries:ident) => {
        Some(Type::$carries)
    };
}

/// Lists the kinds and the enums of choices that a file declares, for the catalogue and for `noiseloom::nodes`.
macro_rules! kinds {
    ($($name:ident),+ $(; choices $($choices:ident),+)?) => { pastey::paste! {
        pub const KINDS: &[Kind] = &[$($name::KIND),+];

        #[allow(unused_imports, reason = "`noiseloom::nodes` leaves out the builders of a group and its inputs")]
        pub mod public {
            $(pub use super::[<$name Builder>] as $name;)+
            $($(pub use super::$choices;)+)?
        }
    }};
}
pub(crate) use {carried, kind, kinds};

/// A kind of node, as the `kind!` macro declares it.
#[derive(Debug)]
pub struct Kind {
    pub name: &'static str,
    pub family: Family,
    pub help: &'static str,
    /// The names that other tools use for this kind, for the editor's search and for "did you mean" suggestions.
    pub aliases: &'static [&'static str],
    pub fields: &'static [Field],
    pub outputs: &'static [Output],
    /// Calls the kind's [`Formula::lower`].
    pub lower: fn(&mut dyn Context) -> Vec<Signal>,
    /// Calls the kind's [`Formula::survey`].
    pub survey: fn(&mut Probe) -> Traits,
    /// Calls the kind's [`Formula::raster`].
    pub raster: fn(&Constants, Output) -> Option<Recipe>,
}

impl PartialEq for Kind {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Kind {
    /// The declared fields, followed by [`Field::BRANCH`] repeated forever. See [`with_branches`].
    pub fn inputs(&self) -> impl Iterator<Item = &'static Field> + Clone + use<> {
        with_branches(self.fields)
    }

    /// Whether a node of this kind has the field `inputs`, which maps names of the user's choice to values or wires.
    pub fn has_named_inputs(&self) -> bool {
        [crate::nodes::EXPRESSION, crate::nodes::IMPORT].contains(self)
    }

    /// Whether a node of this kind can have a raster.
    #[cfg(feature = "editor")]
    pub fn has_resolution(&self) -> bool {
        self.fields.iter().any(|field| field.name == "resolution")
    }

    pub fn field(&self, name: &str) -> Option<&'static Field> {
        spelling::find(name, self.fields.iter(), |field| field.name)
    }
}
