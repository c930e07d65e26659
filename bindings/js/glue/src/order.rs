//! Sorts a module's functions by their names, and then drops the names.
//!
//! wasm-bindgen sorts them by size. gzip looks back only 32 kB, so it finds more repeats when the copies of one generic
//! function lie side by side.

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

pub fn by_name(module: &[u8]) -> Result<Vec<u8>, Box<dyn Error>> {
    let (mut imported, mut own, mut names) = (0, 0, HashMap::new());
    for payload in Parser::new(0).parse_all(module) {
        match payload? {
            Payload::ImportSection(section) => {
                for import in section.into_imports() {
                    imported += u32::from(matches!(import?.ty, TypeRef::Func(_)));
                }
            }
            Payload::FunctionSection(section) => own = section.count(),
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
    let mut old = Vec::from_iter(imported..imported + own);
    old.sort_by_key(|index| names.get(index));
    let mut order = Order {
        places: old.iter().map(|index| (index - imported) as usize).collect(),
        indices: old.into_iter().zip(imported..).collect(),
    };
    let mut sorted = Module::new();
    order.parse_core_module(&mut sorted, Parser::new(0), module)?;
    Ok(sorted.finish())
}
