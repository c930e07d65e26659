pub fn run(_: Option<(crate::Graph, Option<&std::path::Path>)>) -> Result<(), crate::Error> {
    Ok(())
}
