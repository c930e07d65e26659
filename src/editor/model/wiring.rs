//! Edits that make wires of their own accord: to a new node, through one, or around one that goes.

use super::edit::LooseEnd;
use super::place::Place;
use crate::Diagnostic;
use crate::graph::Endpoint;
use crate::nodes::Form;

impl Place<'_> {
    fn first_input(&self, node: &str) -> Result<String, Diagnostic> {
        let ports = self.network().node(node)?.ports(&self.graph.groups);
        let first = ports.into_iter().find(|port| port.field.is_input());
        first
            .map(|port| port.name)
            .ok_or_else(|| Diagnostic::error("it has no input to take the wire").on_node(node))
    }

    /// Joins a wire that was being dragged to a node.
    pub fn attach(&mut self, wire: Option<LooseEnd>, name: &str) -> Result<(), Diagnostic> {
        match wire {
            Some(LooseEnd::Output(from)) => self.connect(&from, name, &self.first_input(name)?),
            Some(LooseEnd::Input { node, input }) => self.connect(&self.first_output(name)?, &node, &input),
            None => Ok(()),
        }
    }

    /// Puts a node into the wire that ends at an input.
    pub fn insert(&mut self, inserted: &str, node: &str, input: &str) -> Result<(), Diagnostic> {
        let from = self.network().wires_into(node).find(|wire| wire.0 == input).map(|wire| wire.1);
        self.attach(from.map(LooseEnd::Output), inserted)?;
        self.connect(&self.first_output(inserted)?, node, input)
    }

    /// The wire whose picture a node reworks. One that only sets a scale or a position is none.
    fn passing_through(&self, name: &str) -> Option<Endpoint> {
        let ports = self.network().get(name)?.ports(&self.graph.groups);
        let inputs = ports.into_iter().filter(|port| port.field.is_input()).enumerate();
        let mut main = inputs.filter(|(index, port)| {
            port.field.form != Form::Position && (*index == 0 || port.field.takes().is_none())
        });
        main.find_map(|(_, port)| {
            self.network().wires_into(name).find(|wire| wire.0 == port.name).map(|wire| wire.1)
        })
    }

    /// What read a removed node then reads what that one did.
    pub fn remove_and_heal(&mut self, name: &str) -> Result<(), Diagnostic> {
        if let Some(source) = self.passing_through(name) {
            for (node, input) in self.network().readers_of(name) {
                self.connect(&source, &node, &input)?;
            }
            let shown = self.network_mut().outputs.values_mut().filter(|from| from.node == name);
            shown.for_each(|from| from.clone_from(&source));
        }
        self.network_mut().remove(name);
        Ok(())
    }
}
