//! Writes a WebAssembly module and its JavaScript: `noiseloom-glue INPUT FOLDER NAME`.

mod likeness;
mod order;

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, input, folder, name] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("expected INPUT FOLDER NAME".into());
    };
    let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
    bindgen
        .input_path(input)
        .out_name(name)
        .web(true)?
        .typescript(true)
        .omit_default_module_path(false)
        .generate(folder)?;
    let module = format!("{folder}/{name}_bg.wasm");
    std::fs::write(&module, order::by_likeness(&std::fs::read(&module)?)?)?;
    Ok(())
}
