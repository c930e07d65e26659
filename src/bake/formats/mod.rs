//! The file formats: what each can hold, and how its bytes are encoded and written.

pub mod block_compression;
pub mod containers;
pub mod flush;
pub mod format;
pub mod palette;
pub mod texels;
pub mod writers;
