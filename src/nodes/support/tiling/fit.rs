//! What a formula can report of the way that it fitted itself to a tile or a loop.

/// Each comes with numbers. All but `Moved` hold if their one number is not 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fit {
    /// A field was moved. The numbers are the channels that were asked for, then those in use. It may have a
    /// remedy of its own, where a whole scale would not help.
    Moved { field: &'static str, is_speed: bool, remedy: Option<&'static str> },
    /// The period holds one cell of a noise that has one value to a cell.
    Flat,
    /// The period holds one cell of a noise.
    OneCell,
    /// Along z, the period holds one layer of a noise whose layers give most of its look.
    OneLayer,
    /// A scroll runs along z alone.
    Evolves,
    /// A shape reaches over more tiles than are searched.
    Crowded,
    /// It cannot repeat with the period that it was given. Holds the cause, and what to do instead.
    Seam(&'static str, &'static str),
}
