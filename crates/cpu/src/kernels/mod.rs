//! The noise kernels. Each computes the same values as its counterpart in `shaders/`.
//!
//! The virtual machine calls [`dispatch::run`] with a kernel's operands for a whole block. The kernel loops over that
//! block one SIMD vector of samples at a time, and writes its results to the [`scratch`] memory.
//!
//! To add a kernel, start from [`white`], which is the smallest, and see "Adding a noise kernel" in `CONTRIBUTING.md`.
//!
//! These names mean the same in every kernel:
//!
//! | Name | Meaning |
//! |---|---|
//! | `S`, `simd` | The instruction set, and its token. See [`crate::simd`] for the vector types `F`, `I` and `U` |
//! | `D` | The number of dimensions, from 1 to 4 |
//! | `IS_SLOPED` | Whether the caller wants the slopes (the partial derivatives) as well as the value |
//! | `vectors` | Which SIMD vectors of the block to compute, as a range of indices or as a count from 0 |
//! | `q` | The position of a sample, in cells. Like most values here, it has one lane for each sample |
//! | `home` | The lattice point `floor(q)`, which is the lowest corner of the sample's cell |
//! | `local` | The position within that cell, `q - home`, from 0 to 1 along each axis |
//! | `key`, `bits` | The hash of a lattice point, before and after its final mixing |

pub mod box_tree;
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
