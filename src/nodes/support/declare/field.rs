//! A node's inputs and options: their defaults, and the values that they accept.

use crate::limits::{CONTROL_POINTS, EXPRESSION_BYTES, PATH_BYTES, TEXEL};
use crate::value::format_number;
use crate::{Diagnostic, Type, Value, spelling};

/// What a field holds. This decides its file syntax and its widget.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// Takes a wire or a constant. `None` means that the input accepts any type.
    Input(Option<Type>),
    /// A vector input that defaults to the position of the sample.
    Position,
    Number,
    /// An integer.
    Whole,
    Seed,
    Flag,
    Choice(Choices),
    /// The stops of a colour gradient.
    Stops,
    /// The control points of a curve.
    Points,
    /// The positions that a path runs through.
    Waypoints,
    /// Stops that take wires, stored as pairs of a position and a default value. Each stop adds an input to the node,
    /// called a branch, after its declared fields.
    Branches,
    /// The text of an expression.
    Code,
    /// The path of an image or of an imported graph.
    Path,
    /// The name of one of an imported graph's Param sets, or an empty text for none.
    ParamSet,
}

/// The names that an option can take.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Choices {
    pub(super) names: &'static [&'static str],
    pub(super) default: usize,
}

impl Choices {
    /// Iterates over the names, with the default first.
    pub fn iter(self) -> impl Iterator<Item = &'static str> + Clone {
        let (before, rest) = self.names.split_at(self.default);
        rest[..1].iter().chain(before).chain(&rest[1..]).copied()
    }

    pub fn listed(self) -> String {
        self.iter().collect::<Vec<_>>().join(", ")
    }
}

/// The condition under which a field has an effect: another option must have one of certain values.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the program shows it"))]
pub struct OnlyFor {
    pub option: &'static str,
    /// A bit mask, indexed by the option's choice or by its integer value.
    pub(super) values: u32,
}

#[cfg(feature = "cli")]
impl OnlyFor {
    /// The values, spelled as in a graph file. `fields` are all the fields of the kind.
    pub fn values(self, fields: &[Field]) -> Vec<String> {
        let form = fields.iter().find(|field| field.name == self.option).map(|field| field.form);
        let spell = |bit: usize| {
            if let Some(Form::Choice(choices)) = form {
                choices.names[bit].to_owned()
            } else {
                bit.to_string()
            }
        };
        (0..32).filter(|bit| self.values >> bit & 1 == 1).map(spell).collect()
    }
}

/// At which samples a node evaluates an input.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reads {
    /// At the node's own sample.
    Here,
    /// Once, at another sample.
    Elsewhere,
    /// Once, at a sample that moves with time.
    Moving,
    /// Once, at a sample that is given a period of 1 along x.
    Around,
    /// Once, at a sample that is given another graph's tile as its period. The node's last field has its sides.
    InTile,
    /// At several samples, which all have the node's own period.
    Many,
}

impl Reads {
    /// Whether the input is read once, at another sample that may have a different period.
    pub fn is_moved(self) -> bool {
        matches!(self, Self::Elsewhere | Self::Moving | Self::Around | Self::InTile)
    }
}

/// The name of the input for the stop at `index` of a [`Form::Branches`] field.
pub fn branch_name(index: usize) -> String {
    format!("stop_{}", index + 1)
}

pub fn is_branch_name(name: &str) -> bool {
    name.starts_with("stop_")
}

/// The field that maps names to inputs, in the kinds that [have one](super::kind::Kind::has_named_inputs).
pub const INPUTS: &str = "inputs";

/// The full name of an entry of [`INPUTS`]. It differs from the name of every declared field.
pub fn input_name(name: &str) -> String {
    format!("{INPUTS}.{name}")
}

/// Undoes [`input_name`].
pub fn as_input_name(field: &str) -> Option<&str> {
    field.strip_prefix(INPUTS)?.strip_prefix('.')
}

/// The declared fields of a kind, followed by [`Field::BRANCH`] repeated forever, because a node may have any number of
/// branches. Zip it with a node's inputs.
pub fn with_branches(fields: &'static [Field]) -> impl Iterator<Item = &'static Field> + Clone {
    fields.iter().chain(std::iter::repeat(&Field::BRANCH))
}

/// The default of a level that is not in use. No raster holds anything lower.
pub const OFF: f64 = -TEXEL as f64;

/// The npm package shows no help, so its build sets this variable, which makes it 12 kB smaller.
pub const KEEPS_HELP: bool = option_env!("NOISELOOM_WITHOUT_HELP").is_none();

/// The declaration of one input or option of a kind.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub name: &'static str,
    pub help: &'static str,
    /// The formulas behind the field's choices. The reference prints them, and tooltips do not.
    pub formulas: &'static str,
    pub form: Form,
    pub reads: Reads,
    pub(super) default: [f64; 3],
    /// The range of the field's slider. It covers the usual values, and is not a limit.
    pub slider: (f64, f64),
    /// A constant outside this is an error, and a wired value is clamped to it.
    pub range: (f64, f64),
    /// The editor hides the field when this condition is not met.
    pub only_for: Option<OnlyFor>,
    /// Whether the menu that adds nodes lists each of this field's choices as an entry of its own.
    pub is_in_menu: bool,
    /// Whether the input takes all the maps of a material. Most take only its colour.
    pub takes_material: bool,
}

impl Field {
    /// The seed of a node or a graph. A negative seed wraps around to a `u32`.
    pub const SEED: Self = Self {
        range: (i32::MIN as f64, u32::MAX as f64),
        slider: (i32::MIN as f64, u32::MAX as f64),
        ..Self::new(
            "seed",
            Form::Seed,
            0.0,
            "Picks another random pattern. It is combined with the graph's seed.",
        )
    };

    pub const BRANCH: Self =
        Self::new("stop", Form::Input(None), 0.0, "The value that the node outputs at this stop.");

    pub const fn new(name: &'static str, form: Form, default: f64, help: &'static str) -> Self {
        let range = (f64::NEG_INFINITY, f64::INFINITY);
        Self {
            name,
            help: if KEEPS_HELP { help } else { "" },
            formulas: "",
            form,
            reads: Reads::Here,
            default: [default; 3],
            slider: (0.0, 1.0),
            range,
            only_for: None,
            is_in_menu: false,
            takes_material: false,
        }
    }

    #[cfg(feature = "editor")]
    pub fn with_slider(self, low: f64, high: f64) -> Self {
        Self { slider: (low, high), ..self }
    }

    /// Whether `number` means that this field is not in use.
    pub fn is_off(&self, number: f64) -> bool {
        number == OFF && self.default[0] == OFF
    }

    pub fn is_input(&self) -> bool {
        matches!(self.form, Form::Input(_) | Form::Position)
    }

    /// The type that an input converts to.
    pub fn takes(&self) -> Option<Type> {
        match self.form {
            Form::Input(takes) => takes,
            Form::Position => Some(Type::Vector),
            _ => None,
        }
    }

    pub fn default(&self) -> Value {
        let [x, y, z] = self.default;
        match self.form {
            Form::Flag => Value::Flag(x != 0.0),
            Form::Choice(choices) => Value::Choice(choices.names[choices.default].to_owned()),
            Form::Stops => Value::Stops(vec![(0.0, [0, 0, 0, 255]), (1.0, [255; 4])]),
            Form::Path | Form::ParamSet => Value::Text(String::new()),
            Form::Points | Form::Branches => Value::Points(vec![[0.0, 0.0], [1.0, 1.0]]),
            Form::Waypoints => Value::Points(vec![[0.15, 0.75], [0.35, 0.35], [0.65, 0.65], [0.85, 0.25]]),
            Form::Code => Value::Text("a".to_owned()),
            Form::Input(Some(Type::Color)) => {
                Value::Color([x, y, z, 1.0].map(|part| (part * 255.0).round() as u8))
            }
            _ if x == y && y == z => Value::Number(x),
            _ => Value::Tuple(vec![x, y, z]),
        }
    }

    /// Describes what the field accepts, for error messages and the reference.
    pub fn expects(&self) -> String {
        match self.form {
            Form::Input(_) | Form::Position => "a number, a tuple, a colour or a wire",
            Form::Number => "a number",
            Form::Whole | Form::Seed => "a whole number",
            Form::Flag => "true or false",
            Form::Choice(choices) => return format!("one of {}", choices.listed()),
            Form::Stops => "a list of stops, as in [(0, \"#000000\"), (1, \"#ffffff\")]",
            Form::Points | Form::Waypoints => "a list of points, as in [(0, 0), (1, 1)]",
            Form::Code => "an expression in quotes",
            Form::Branches => "a list of stops, as in [(0.3, \"sea\"), (0.8, 1)]",
            Form::Path => "a path in quotes",
            Form::ParamSet => "a name in quotes",
        }
        .to_owned()
    }

    /// Describes the field's `range`, if it has one.
    pub fn limits(&self) -> Option<String> {
        let (low, high) = (format_number(self.range.0), format_number(self.range.1));
        match (self.range.0.is_finite(), self.range.1.is_finite()) {
            (true, true) => Some(format!("from {low} to {high}")),
            (true, false) => Some(format!("{low} or more")),
            _ => None,
        }
    }

    /// Validates `value` for this field, and returns it in its canonical form.
    pub fn accept(&self, value: Value) -> Result<Value, Diagnostic> {
        let refuse = |message: String| Diagnostic::error(message).on_field(self.name);
        for number in value.numbers() {
            if !(number as f32).is_finite() {
                return Err(refuse(format!("{} is not a finite 32-bit number", format_number(number))));
            }
            if let Some(limits) = self.limits().filter(|_| number < self.range.0 || number > self.range.1) {
                return Err(refuse(format!(
                    "{} is out of range: it must be {limits}",
                    format_number(number)
                )));
            }
        }
        let takes_constant = self.is_input();
        match (self.form, value) {
            (_, Value::Tuple(parts)) if takes_constant && !(2..=4).contains(&parts.len()) => {
                Err(refuse(format!("a tuple has 2, 3 or 4 numbers, not {}", parts.len())))
            }
            (_, value @ (Value::Number(_) | Value::Tuple(_) | Value::Color(_))) if takes_constant => {
                Ok(value)
            }
            (Form::Number, value @ Value::Number(_)) | (Form::Flag, value @ Value::Flag(_)) => Ok(value),
            (Form::Whole | Form::Seed, Value::Number(number)) if number.fract() == 0.0 => {
                Ok(Value::Number(number))
            }
            (Form::Choice(choices), Value::Choice(word) | Value::Text(word)) => {
                match spelling::find(&word, choices.iter(), |choice| choice) {
                    Some(choice) => Ok(Value::Choice(choice.to_owned())),
                    None => Err(refuse(format!("there is no choice `{}`", spelling::shorten(&word)))
                        .with_help(spelling::advice(&word, choices.iter()))),
                }
            }
            (Form::Stops | Form::Points | Form::Waypoints | Form::Branches, value)
                if value.length() > CONTROL_POINTS =>
            {
                Err(refuse(format!("{} entries pass the limit of {CONTROL_POINTS}", value.length())))
            }
            (Form::Code, Value::Text(code)) if code.len() > EXPRESSION_BYTES => Err(refuse(format!(
                "the expression is too long: {} bytes pass the limit of {EXPRESSION_BYTES}",
                code.len()
            ))
            .with_help("split it over several Expression nodes")),
            (Form::Path, Value::Text(path)) if path.len() > PATH_BYTES => Err(refuse(format!(
                "the path is too long: {} bytes pass the limit of {PATH_BYTES}",
                path.len()
            ))),
            (Form::Stops, value @ Value::Stops(_))
            | (Form::Points | Form::Waypoints | Form::Branches, value @ Value::Points(_))
            | (Form::Code | Form::Path | Form::ParamSet, value @ Value::Text(_)) => Ok(value),
            (_, other) => Err(refuse(format!(
                "expected {}, found {}",
                self.expects(),
                spelling::shorten(&other.to_string())
            ))),
        }
    }
}
