//! The noise kernels. Each gives the same values as the function of the same name in `shaders/`.

pub mod cells;
pub mod dispatch;
pub mod gabor;
pub mod hash;
pub mod image;
pub mod input;
pub mod lattice;
pub mod lookup;
pub mod perlin;
pub mod scratch;
pub mod simplex;
pub mod value;
pub mod white;
