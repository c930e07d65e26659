//! The reports that a formula makes about how it was fitted to a tile or a loop.

/// A report, which is passed to `Context::report` with a list of numbers. Every variant but `Moved` takes one number,
/// and applies only if that number is not 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fit {
    /// A field's value was adjusted. The numbers are the requested channels, followed by the channels in use. `remedy`
    /// replaces the usual advice where an integer scale would not help.
    Moved { field: &'static str, is_speed: bool, remedy: Option<&'static str> },
    /// The period holds one cell of a noise that has one value per cell, so the noise is constant.
    Flat,
    /// The period holds one cell of a noise.
    OneCell,
    /// The period along z holds only one layer of a noise that needs several to vary much along z.
    OneLayer,
    /// A TimeScroll moves only along z.
    Evolves,
    /// A shape reaches over more tiles than are searched.
    Crowded,
    /// The node cannot repeat with the period that it was given. Holds the cause and the remedy.
    Seam(&'static str, &'static str),
}
