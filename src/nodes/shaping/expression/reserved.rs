//! The keywords and reserved words of WGSL, which a `let` may not take as its name.
//!
//! The list is part of the file format: a word that WGSL reserves later must not stop a saved graph from opening.

const WORDS: &str = "\
    NULL Self abstract active alias alignas alignof as asm asm_fragment async attribute auto await become \
    break case cast catch class co_await co_return co_yield coherent column_major common compile \
    compile_fragment concept const const_assert const_cast consteval constexpr constinit continue \
    continuing crate debugger decltype default delete demote demote_to_helper diagnostic discard do \
    dynamic_cast else enable enum explicit export extends extern external fallthrough false filter final \
    finally fn for friend from fxgroup get goto groupshared highp if impl implements import inline \
    instanceof interface layout let loop lowp macro macro_rules match mediump meta mod module move mut \
    mutable namespace new nil noexcept noinline nointerpolation non_coherent noncoherent noperspective \
    null nullptr of operator override package packoffset partition pass patch pixelfragment precise \
    precision premerge priv protected pub public readonly ref regardless register reinterpret_cast require \
    requires resource restrict return self set shared sizeof smooth snorm static static_assert static_cast \
    std struct subroutine super switch target template this thread_local throw trait true try type typedef \
    typeid typename typeof union unless unorm unsafe unsized use using var varying virtual volatile wgsl \
    where while with writeonly yield";

pub fn includes(name: &str) -> bool {
    WORDS.split(' ').any(|word| word == name)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_words_are_those_that_naga_reserves() {
        let mut expected = naga::keywords::wgsl::RESERVED.to_vec();
        expected.sort_unstable();
        assert_eq!(Vec::from_iter(super::WORDS.split(' ')), expected);
        assert!(super::includes("filter") && !super::includes("filtered") && !super::includes("fil"));
    }
}
