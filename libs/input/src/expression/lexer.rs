//! Splits an expression into numbers, names and signs.

use crate::{Error, Result};

/// Bounds the depth of every recursion over an expression.
const MOST_TOKENS: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Number(&'a str),
    Name(&'a str),
    Sign(&'static str),
    /// A raised digit, as in m².
    Raised(i32),
    End,
}

/// Each token, with whether white space comes before it. The last is `End`.
pub(super) fn split(text: &str) -> Result<Vec<(Token<'_>, bool)>> {
    // Spelling, and the sign that it stands for.
    const SIGNS: [(&str, &str); 20] = [
        ("<=", "<="),
        (">=", ">="),
        ("==", "=="),
        ("!=", "!="),
        ("**", "^"),
        ("&&", "and"),
        ("||", "or"),
        ("<", "<"),
        (">", ">"),
        ("+", "+"),
        ("-", "-"),
        ("−", "-"),
        ("*", "*"),
        ("·", "*"),
        ("×", "*"),
        ("/", "/"),
        ("^", "^"),
        ("(", "("),
        (")", ")"),
        (",", ","),
    ];
    let mut tokens = Vec::new();
    let mut rest = text;
    loop {
        let spaced = rest.starts_with(char::is_whitespace);
        rest = rest.trim_start();
        let Some(first) = rest.chars().next() else {
            tokens.push((Token::End, spaced));
            return Ok(tokens);
        };
        let (token, length) = if first.is_ascii_digit() || first == '.' {
            let length = number_length(rest.as_bytes());
            (Token::Number(&rest[..length]), length)
        } else if first == '%' {
            (Token::Name("%"), 1)
        } else if first == '²' || first == '³' {
            (Token::Raised(if first == '²' { 2 } else { 3 }), first.len_utf8())
        } else if first.is_alphabetic() || first == '_' || first == '°' {
            let goes_on = |c: char| c.is_alphabetic() || c.is_ascii_digit() || c == '_' || c == '°';
            let length = rest.find(|c| !goes_on(c)).unwrap_or(rest.len());
            match &rest[..length] {
                "and" => (Token::Sign("and"), length),
                "or" => (Token::Sign("or"), length),
                name => (Token::Name(name), length),
            }
        } else if let Some((spelling, sign)) = SIGNS.iter().find(|sign| rest.starts_with(sign.0)) {
            (Token::Sign(sign), spelling.len())
        } else {
            return Err(Error::input(format!("`{first}` has no meaning in an expression")));
        };
        tokens.push((token, spaced));
        rest = &rest[length..];
        if tokens.len() > MOST_TOKENS {
            return Err(Error::input(format!(
                "an expression may have at most {MOST_TOKENS} parts"
            )));
        }
    }
}

fn number_length(text: &[u8]) -> usize {
    let run =
        |from: usize, of: fn(&u8) -> bool| from + text[from..].iter().take_while(|b| of(b)).count();
    let mantissa = run(0, |byte| byte.is_ascii_digit() || *byte == b'.');
    match text[mantissa..] {
        [b'e' | b'E', b'0'..=b'9', ..] => run(mantissa + 1, u8::is_ascii_digit),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => run(mantissa + 2, u8::is_ascii_digit),
        _ => mantissa,
    }
}
