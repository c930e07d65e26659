//! A differential test of our expression parser against naga. For every expression that naga accepts as WGSL, our
//! parser must compute the same value.

use naga::valid::{Capabilities, ValidationFlags, Validator};
use naga::{
    Block, Expression, Handle, Literal, Module, RelationalFunction, ScalarKind, Statement, TypeInner,
    UnaryOperator,
};
use noiseloom_ir::Scalar;
use rustc_hash::FxHashMap;

use super::builtins::{self, each};

/// Parses `code` with naga and evaluates it. Returns `None` if naga rejects it, or if it uses unsupported types.
fn run(code: &str, arguments: &[(&str, Vec<Scalar>)]) -> Option<Vec<Scalar>> {
    let (pi, tau) = (std::f64::consts::PI, std::f64::consts::TAU);
    let source = format!(
        "const PI = {pi}; const TAU = {tau}; fn formula(a: f32, p: vec3f) {{ let _result = ({code}); }}"
    );
    let module = naga::front::wgsl::parse_str(&source).ok()?;
    Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module).ok()?;
    let (_, function) = module.functions.iter().next()?;
    let (result, _) = function.named_expressions.iter().find(|(_, name)| *name == "_result")?;
    let (values, variables) = Default::default();
    let mut replay = Replay { module: &module, function, arguments, values, variables };
    replay.block(&function.body, 1.0.into()).and_then(|()| replay.value(*result))
}

fn symbol(operator: naga::BinaryOperator) -> Option<&'static str> {
    use naga::BinaryOperator::*;
    let operators = [
        Add,
        Subtract,
        Multiply,
        Divide,
        Modulo,
        Equal,
        NotEqual,
        Less,
        LessEqual,
        Greater,
        GreaterEqual,
        And,
        LogicalAnd,
        InclusiveOr,
        LogicalOr,
    ];
    "+ - * / % == != < <= > >= & && | ||"
        .split(' ')
        .nth(operators.iter().position(|known| *known == operator)?)
}

/// An interpreter for the function that naga has parsed.
struct Replay<'a> {
    module: &'a Module,
    function: &'a naga::Function,
    arguments: &'a [(&'a str, Vec<Scalar>)],
    variables: FxHashMap<Handle<naga::LocalVariable>, Scalar>,
    values: FxHashMap<Handle<Expression>, Vec<Scalar>>,
}

impl Replay<'_> {
    /// naga turns `&&` and `||` into branches that store to a variable. Both sides run here, under a mask.
    fn block(&mut self, block: &Block, mask: Scalar) -> Option<()> {
        for statement in block {
            match statement {
                Statement::If { condition, accept, reject } => {
                    let condition = self.value(*condition)?[0];
                    self.block(accept, mask.min(condition))?;
                    self.block(reject, mask.min(1.0 - condition))?;
                }
                Statement::Store { pointer, value } => {
                    let Expression::LocalVariable(variable) = self.function.expressions[*pointer] else {
                        return None;
                    };
                    let value = self.value(*value)?[0];
                    let stored = self.variables.entry(variable).or_insert(value);
                    *stored = mask.if_zero(*stored, value);
                }
                _ => {}
            }
        }
        Some(())
    }

    fn value(&mut self, handle: Handle<Expression>) -> Option<Vec<Scalar>> {
        if let Some(known) = self.values.get(&handle) {
            return Some(known.clone());
        }
        let parts = self.compute(handle).filter(|parts| (1..=4).contains(&parts.len()))?;
        self.values.insert(handle, parts.clone());
        Some(parts)
    }

    fn operands(
        &mut self,
        handles: impl IntoIterator<Item = Handle<Expression>>,
    ) -> Option<Vec<Vec<Scalar>>> {
        handles.into_iter().map(|handle| self.value(handle)).collect()
    }

    fn compute(&mut self, handle: Handle<Expression>) -> Option<Vec<Scalar>> {
        let number = |number: f32| Some(vec![Scalar::from(number)]);
        match self.function.expressions[handle] {
            Expression::Literal(Literal::F32(value)) => number(value),
            Expression::Literal(Literal::I32(value)) => number(value as f32),
            Expression::Literal(Literal::Bool(value)) => number(u8::from(value).into()),
            Expression::LocalVariable(variable) => Some(vec![*self.variables.get(&variable)?]),
            Expression::ZeroValue(ty) => match self.module.types[ty].inner {
                TypeInner::Vector { size, .. } => Some(vec![0.0.into(); size as usize]),
                _ => number(0.0),
            },
            Expression::FunctionArgument(index) => Some(self.arguments.get(index as usize)?.1.clone()),
            Expression::Load { pointer: inner }
            | Expression::As { expr: inner, kind: ScalarKind::Float, convert: Some(_) } => self.value(inner),
            Expression::Compose { ref components, .. } => {
                Some(self.operands(components.iter().copied())?.concat())
            }
            Expression::Splat { size, value } => Some(self.value(value)?.repeat(size as usize)),
            Expression::AccessIndex { base, index } => Some(vec![*self.value(base)?.get(index as usize)?]),
            Expression::Swizzle { size, vector, pattern } => {
                let parts = self.value(vector)?;
                pattern[..size as usize]
                    .iter()
                    .map(|component| parts.get(*component as usize).copied())
                    .collect()
            }
            Expression::Unary { op: UnaryOperator::Negate, expr } => {
                each(&self.operands([expr])?, |[a, ..]| Some(-a))
            }
            Expression::Unary { op: UnaryOperator::LogicalNot, expr } => {
                each(&self.operands([expr])?, |[a, ..]| Some(1.0 - a))
            }
            Expression::Binary { op, left, right } => {
                each(&self.operands([left, right])?, |[a, b, _]| builtins::operator(symbol(op)?, a, b))
            }
            Expression::Select { condition, accept, reject } => {
                each(&self.operands([condition, accept, reject])?, |[test, yes, no]| {
                    Some(test.if_zero(no, yes))
                })
            }
            Expression::Relational { fun, argument } => {
                let join =
                    |a: Scalar, b: Scalar| if fun == RelationalFunction::All { a.min(b) } else { a.max(b) };
                Some(vec![self.value(argument)?.into_iter().reduce(join)?])
            }
            Expression::Math { fun, arg, arg1, arg2, .. } => {
                let name =
                    builtins::NAMES.split(' ').find(|name| name.eq_ignore_ascii_case(&format!("{fun:?}")))?;
                builtins::function(name, &self.operands([Some(arg), arg1, arg2].into_iter().flatten())?)
            }
            _ => None,
        }
    }
}

fn random_code(random: &mut fastrand::Rng, depth: u32) -> String {
    const LEAVES: &str = "a a a p p p.x p.zy p.bgra p[1] 0 1 2 7 3i 2u 0x1F 0.5 2. .25 1e-2 3E+1 2f 1.5f 0x1.8p1 0x3p-1f PI TAU true false vec2f() f32()";
    let mut pick = |words: &'static str| random.choice(words.split(' ').collect::<Vec<_>>()).unwrap();
    let (leaf, function) = (pick(LEAVES), pick(builtins::NAMES));
    let (maker, end) =
        (pick("f32 vec2 vec3 vec2f vec3f vec4f vec3<f32> select any all"), pick(".x .yx [0] [3/2] .r"));
    let (operator, sign) = (pick("+ + - - * * / / % < <= > >= == != && || & | << >>"), pick("- - !"));
    let last = pick("  ,");
    let (form, count) = (if depth == 0 { 0 } else { random.u8(..12) }, random.usize(1..4));
    let mut inner = || random_code(random, depth - 1);
    match form {
        0 | 1 => leaf.to_owned(),
        2 | 3 => format!("{}{operator}{}", inner(), inner()),
        4 | 5 => format!("({} {operator} {})", inner(), inner()),
        6 => format!("{sign}{}", inner()),
        7 => format!("({}){end}", inner()),
        8 => format!("{maker}({}{last})", (0..count).map(|_| inner()).collect::<Vec<_>>().join(", ")),
        9 => format!("select({}, {}, {} < {})", inner(), inner(), inner(), inner()),
        _ => format!(
            "{function}({})",
            (0..builtins::arity(function).unwrap()).map(|_| inner()).collect::<Vec<_>>().join(",")
        ),
    }
}

#[test]
fn random_expressions_mean_what_they_do_to_naga() {
    let (mut random, mut compared, mut faults) = (fastrand::Rng::with_seed(3), 0, Vec::new());
    for round in 0..30_000 {
        let code = random_code(&mut random, 1 + round % 3);
        noiseloom_ir::trace("", &[], |_| {
            let given = [("a", vec![0.37.into()]), ("p", [1.3, -0.6, 2.2].map(Scalar::from).to_vec())];
            let numbers =
                |parts: Vec<Scalar>| parts.into_iter().map(|part| part.known().unwrap()).collect::<Vec<_>>();
            let found =
                crate::nodes::shaping::expression::evaluate::evaluate(&code, given.to_vec()).map(numbers);
            if let Some(expected) = run(&code, &given).map(numbers) {
                let is_near = |(a, b): (&f32, &f32)| (a - b).abs() <= 2e-5 * b.abs().max(1.0);
                if !found.as_ref().is_ok_and(|found| {
                    found.len() == expected.len() && found.iter().zip(&expected).all(is_near)
                }) {
                    faults.push(format!(
                        "{code}: {:?} for {expected:?}",
                        found.map_err(|error| error.message().to_owned())
                    ));
                }
                compared += 1;
            }
            Vec::new()
        });
    }
    faults.sort_by_key(String::len);
    assert!(
        compared > 8000 && faults.is_empty(),
        "{} of {compared}:\n{}",
        faults.len(),
        faults[..faults.len().min(30)].join("\n")
    );
}
