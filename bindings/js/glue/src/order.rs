//! Puts a module's similar functions next to each other, and then drops their names.
//!
//! wasm-bindgen sorts them by size. gzip looks back only 32 kB, so it finds more repeats in this order.

use std::collections::HashMap;
use std::convert::Infallible;
use std::error::Error;

use wasm_encoder::reencode::{self, Reencode};
use wasm_encoder::{CodeSection, FunctionSection, Module};
use wasmparser::{
    CodeSectionReader, CustomSectionReader, FunctionSectionReader, KnownCustom, Name, Parser, Payload,
    TypeRef,
};

type Outcome<T = ()> = Result<T, reencode::Error>;

struct Order {
    /// The old places of the module's own functions, in their new order.
    places: Vec<usize>,
    /// The new index of each of those. Imported functions keep their indices.
    indices: HashMap<u32, u32>,
}

impl Reencode for Order {
    type Error = Infallible;

    fn function_index(&mut self, index: u32) -> Outcome<u32> {
        Ok(*self.indices.get(&index).unwrap_or(&index))
    }

    fn parse_function_section(&mut self, new: &mut FunctionSection, old: FunctionSectionReader) -> Outcome {
        let types = old.into_iter().collect::<Result<Vec<_>, _>>()?;
        self.places.iter().for_each(|place| _ = new.function(types[*place]));
        Ok(())
    }

    fn parse_code_section(&mut self, new: &mut CodeSection, old: CodeSectionReader) -> Outcome {
        let bodies = old.into_iter().collect::<Result<Vec<_>, _>>()?;
        self.places.clone().into_iter().try_for_each(|at| self.parse_function_body(new, bodies[at].clone()))
    }

    fn parse_custom_section(&mut self, new: &mut Module, old: CustomSectionReader) -> Outcome {
        if old.name() == "name" { Ok(()) } else { reencode::utils::parse_custom_section(self, new, old) }
    }
}

pub fn by_likeness(module: &[u8]) -> Result<Vec<u8>, Box<dyn Error>> {
    let (mut imported, mut bodies, mut names) = (0, Vec::new(), HashMap::new());
    for payload in Parser::new(0).parse_all(module) {
        match payload? {
            Payload::ImportSection(section) => {
                for import in section.into_imports() {
                    imported += u32::from(matches!(import?.ty, TypeRef::Func(_)));
                }
            }
            Payload::CodeSectionEntry(body) => bodies.push(body.as_bytes()),
            Payload::CustomSection(section) => {
                let KnownCustom::Name(parts) = section.as_known() else { continue };
                for part in parts {
                    let Name::Function(functions) = part? else { continue };
                    for function in functions {
                        let function = function?;
                        names.insert(function.index, function.name);
                    }
                }
            }
            _ => {}
        }
    }
    let mut old = Vec::from_iter(imported..imported + bodies.len() as u32);
    old.sort_by_key(|index| names.get(index));
    // Names bring the copies of a generic function together, so a large module loses little by being ordered in parts.
    for part in old.chunks_mut(4096) {
        let pieces = Vec::from_iter(part.iter().map(|index| bodies[(index - imported) as usize]));
        let ordered = Vec::from_iter(crate::likeness::order(&pieces).into_iter().map(|at| part[at]));
        part.copy_from_slice(&ordered);
    }
    let mut order = Order {
        places: old.iter().map(|index| (index - imported) as usize).collect(),
        indices: old.into_iter().zip(imported..).collect(),
    };
    let mut sorted = Module::new();
    order.parse_core_module(&mut sorted, Parser::new(0), module)?;
    Ok(sorted.finish())
}
