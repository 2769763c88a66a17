//! Reads a formula such as `a/2 * max(x - 1, 0)^2`.
//!
//! A power binds tighter than a sign and groups from the right, so `-x^2` is −(x²), `2^-1` is ½
//! and `2^3^2` is 512.

use std::ops::Range;

use crate::names;

/// In characters. The second derivatives of a formula are some hundred times as long as it is.
const MAX_LENGTH: usize = 10_000;
/// The parser recurses once for each level of brackets, signs and powers.
const MAX_DEPTH: usize = 100;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Negate,
    Exp,
    Ln,
    Sqrt,
    Abs,
    Tanh,
    Min,
    Max,
}

/// Each function's name, and how many arguments it takes. `log` is natural, as in C and NumPy.
const FUNCTIONS: [(&str, Operation, usize); 8] = [
    ("exp", Operation::Exp, 1),
    ("ln", Operation::Ln, 1),
    ("log", Operation::Ln, 1),
    ("sqrt", Operation::Sqrt, 1),
    ("abs", Operation::Abs, 1),
    ("tanh", Operation::Tanh, 1),
    ("min", Operation::Min, 2),
    ("max", Operation::Max, 2),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Form {
    Number(f64),
    /// The term's text is the name.
    Name,
    /// The operands are places in the list of terms. A single operand stands in both.
    Apply(Operation, [usize; 2]),
}

/// A part of a formula, and the bytes of the text that it covers.
#[derive(Debug, Clone)]
pub struct Term {
    pub form: Form,
    pub span: Range<usize>,
}

/// What is wrong with some bytes of a formula's text, and the cure.
#[derive(Debug)]
pub struct Fault {
    pub span: Range<usize>,
    pub message: String,
    pub help: String,
}

impl Fault {
    pub fn new(span: Range<usize>, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            span,
            message: message.into(),
            help: help.into(),
        }
    }
}

pub fn is_function(name: &str) -> bool {
    FUNCTIONS.iter().any(|function| function.0 == name)
}

/// The terms of a formula. Each comes after its operands, so the last is the whole.
pub fn parse(text: &str) -> Result<Vec<Term>, Fault> {
    if let Some((excess, _)) = text.char_indices().nth(MAX_LENGTH) {
        return Err(Fault::new(
            excess..text.len(),
            format!("the formula is longer than {MAX_LENGTH} characters"),
            "shorten it, for example by gathering constants into parameters",
        ));
    }
    let mut parser = Parser {
        text,
        tokens: tokens(text)?,
        next: 0,
        depth: 0,
        terms: Vec::new(),
    };
    parser.sum()?;
    parser.close(Token::End, 0..0)?;
    Ok(parser.terms)
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Token {
    Number(f64),
    Name,
    /// One of `+ - * / ^ ( ) ,`
    Symbol(char),
    End,
}

/// The tokens with their spans. The last is [`Token::End`].
fn tokens(text: &str) -> Result<Vec<(Token, Range<usize>)>, Fault> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let in_name = |c: char| c.is_alphabetic() || c.is_ascii_digit() || c == '_';
        let (token, length) = match first {
            '*' if rest.starts_with("**") => (Token::Symbol('^'), 2),
            '+' | '-' | '*' | '/' | '^' | '(' | ')' | ',' => (Token::Symbol(first), 1),
            // Text pasted from a paper brings its typographic signs.
            '−' | '–' => (Token::Symbol('-'), first.len_utf8()),
            '×' | '·' | '⋅' | '∗' => (Token::Symbol('*'), first.len_utf8()),
            '0'..='9' | '.' => {
                let digits = &rest[..number_length(rest)];
                let number = digits.parse().map_err(|_| {
                    let (span, message) = (start..start + digits.len(), "is not a number");
                    let help = "write numbers like 2, 0.5 or 1e-3";
                    Fault::new(span, format!("`{digits}` {message}"), help)
                })?;
                (Token::Number(number), digits.len())
            }
            _ if in_name(first) => {
                let length = rest.find(|c| !in_name(c)).unwrap_or(rest.len());
                (Token::Name, length)
            }
            _ => return Err(stray(first, start)),
        };
        tokens.push((token, start..start + length));
        rest = rest[length..].trim_start();
    }
    let end = text.trim_end().len();
    tokens.push((Token::End, end..end));
    Ok(tokens)
}

/// The length of the digits at the start of `text`, with their exponent if one follows.
fn number_length(text: &str) -> usize {
    let after_digits = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let after_exponent = after_digits.strip_prefix(['e', 'E']).and_then(|exponent| {
        let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        let rest = digits.trim_start_matches(|c: char| c.is_ascii_digit());
        (rest.len() < digits.len()).then_some(rest)
    });
    text.len() - after_exponent.unwrap_or(after_digits).len()
}

fn stray(character: char, start: usize) -> Fault {
    let help = match character {
        '[' | ']' | '{' | '}' => "use round brackets",
        '=' => "write only what follows the `=`",
        '<' | '>' | '⟨' | '⟩' => "for the positive part of x, write max(x, 0)",
        '|' => "for the magnitude of x, write abs(x)",
        _ if character.is_numeric() => "write plain digits, and powers with `^`, as in I1^2",
        _ => "a formula has numbers, names, + - * / ^ and round brackets",
    };
    let message = format!("`{}` has no meaning here", character.escape_debug());
    Fault::new(start..start + character.len_utf8(), message, help)
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(Token, Range<usize>)>,
    next: usize,
    depth: usize,
    terms: Vec<Term>,
}

/// The place of a term in the list.
type Parsed = Result<usize, Fault>;

impl Parser<'_> {
    fn span(&self) -> Range<usize> {
        self.tokens[self.next].1.clone()
    }

    /// Moves past the next token, if it is this symbol.
    fn take(&mut self, symbol: char) -> bool {
        let found = self.tokens[self.next].0 == Token::Symbol(symbol);
        self.next += usize::from(found);
        found
    }

    /// Adds a term that runs from `start` to the last token taken.
    fn push(&mut self, form: Form, start: usize) -> usize {
        let span = start..self.tokens[self.next - 1].1.end;
        self.terms.push(Term { form, span });
        self.terms.len() - 1
    }

    /// Operands with either of two operators between them, grouped from the left.
    fn chain(
        &mut self,
        operators: [(char, Operation); 2],
        operand: fn(&mut Self) -> Parsed,
    ) -> Parsed {
        let start = self.span().start;
        let mut left = operand(self)?;
        while let Some((_, operation)) = operators.into_iter().find(|found| self.take(found.0)) {
            let right = operand(self)?;
            left = self.push(Form::Apply(operation, [left, right]), start);
        }
        Ok(left)
    }

    fn sum(&mut self) -> Parsed {
        let operators = [('+', Operation::Add), ('-', Operation::Subtract)];
        self.chain(operators, Self::product)
    }

    fn product(&mut self) -> Parsed {
        let operators = [('*', Operation::Multiply), ('/', Operation::Divide)];
        self.chain(operators, Self::factor)
    }

    /// A value with its signs and its power. Every recursion passes through here.
    fn factor(&mut self) -> Parsed {
        let start = self.span().start;
        if self.depth == MAX_DEPTH {
            let message = format!("the formula is nested more than {MAX_DEPTH} deep");
            let help = "remove the extra brackets or signs";
            return Err(Fault::new(self.span(), message, help));
        }
        self.depth += 1;
        let term = if self.take('+') {
            self.factor()?
        } else if self.take('-') {
            let operand = self.factor()?;
            self.push(Form::Apply(Operation::Negate, [operand; 2]), start)
        } else {
            let base = self.value()?;
            if self.take('^') {
                let exponent = self.factor()?;
                self.push(Form::Apply(Operation::Power, [base, exponent]), start)
            } else {
                base
            }
        };
        self.depth -= 1;
        Ok(term)
    }

    fn value(&mut self) -> Parsed {
        let (token, span) = self.tokens[self.next].clone();
        let typed = &self.text[span.clone()];
        let help = "write a number, a name or a bracket there";
        self.next += 1;
        match token {
            Token::Number(number) => Ok(self.push(Form::Number(number), span.start)),
            Token::Name if self.take('(') => self.call(span),
            Token::Name if is_function(typed) => Err(Fault::new(
                span,
                format!("the function `{typed}` needs brackets"),
                format!("write {typed}(…)"),
            )),
            Token::Name => Ok(self.push(Form::Name, span.start)),
            Token::Symbol('(') => {
                let inner = self.sum()?;
                self.close(Token::Symbol(')'), span)?;
                Ok(inner)
            }
            Token::Symbol(_) => {
                let message = format!("a value is missing before `{typed}`");
                Err(Fault::new(span, message, help))
            }
            Token::End => Err(Fault::new(span, "a value is missing at the end", help)),
        }
    }

    /// The arguments of the function whose name is at `span`, after their opening bracket.
    fn call(&mut self, span: Range<usize>) -> Parsed {
        let name = &self.text[span.clone()];
        let Some(&(_, operation, count)) = FUNCTIONS.iter().find(|known| known.0 == name) else {
            return Err(unknown_function(name, span));
        };
        let opening = self.tokens[self.next - 1].1.clone();
        let mut arguments = vec![self.sum()?];
        while self.take(',') {
            arguments.push(self.sum()?);
        }
        self.close(Token::Symbol(')'), opening)?;
        if arguments.len() != count {
            let (wanted, example) = [("one argument", "x"), ("two arguments", "x, 0")][count - 1];
            return Err(Fault::new(
                span,
                format!("`{name}` takes {wanted}, and has {}", arguments.len()),
                format!("write it like {name}({example}), with a point in decimals"),
            ));
        }
        let operands = [arguments[0], arguments[count - 1]];
        Ok(self.push(Form::Apply(operation, operands), span.start))
    }

    /// Moves past the token that must follow a complete sum, which began at `opening`.
    fn close(&mut self, wanted: Token, opening: Range<usize>) -> Result<(), Fault> {
        let (token, span) = self.tokens[self.next].clone();
        self.next += 1;
        Err(match token {
            _ if token == wanted => return Ok(()),
            Token::End => Fault::new(opening, "this `(` is never closed", "add its `)`"),
            Token::Symbol(')') => Fault::new(span, "this `)` closes nothing", "add its `(`"),
            Token::Symbol(',') => Fault::new(
                span,
                "a `,` belongs only between the arguments of `min` or `max`",
                "write decimals with a point",
            ),
            _ => Fault::new(
                span.clone(),
                format!("an operator is missing before `{}`", &self.text[span]),
                "write each product with `*`, and give values with units in `parameters`",
            ),
        })
    }
}

fn unknown_function(name: &str, span: Range<usize>) -> Fault {
    let known = FUNCTIONS.map(|function| function.0);
    let is_near = |near: &&str| strsim::damerau_levenshtein(&name.to_lowercase(), near) <= 1;
    let guess = match names::nearest(name, known).filter(is_near) {
        Some(near) => format!("did you mean `{near}`?"),
        None if name == "pow" => "write a power as x^y".into(),
        None => format!("for a product, write {name}*(…)"),
    };
    let help = format!("{guess}\nthe functions are {}", known.join(", "));
    Fault::new(span, format!("unknown function `{name}`"), help)
}
