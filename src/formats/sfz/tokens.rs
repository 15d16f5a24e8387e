//! The headers and opcodes of an SFZ file, after its comments, `#define` and `#include`.

use std::collections::HashMap;

use crate::formats::{Problem, decode};
use crate::text::excerpt;

/// Of all the text, with every include and define worked out.
pub const TEXT_LIMIT: u64 = 64 << 20;
const DEEPEST_INCLUDE: usize = 32;
const MOST_INCLUDES: usize = 100_000;
const LONGEST_NAME: usize = 100;

/// Gives the bytes of a file by its path from the first one's folder, or else why not.
pub type Include<'a> = dyn FnMut(&str) -> Result<Vec<u8>, String> + 'a;

pub enum Token {
    Header(String),
    Opcode(String, String),
}

struct Reader<'a, 'b> {
    include: &'a mut Include<'b>,
    tokens: Vec<Token>,
    defines: HashMap<String, String>,
    /// The includes that are being read, outermost first.
    open: Vec<String>,
    includes: usize,
    bytes: u64,
}

pub fn read(bytes: &[u8], include: &mut Include) -> Result<Vec<Token>, Problem> {
    let (tokens, defines, open) = Default::default();
    let mut reader = Reader { include, tokens, defines, open, includes: 0, bytes: 0 };
    reader.file(bytes)?;
    Ok(reader.tokens)
}

fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '$')
}

/// The name of the opcode that a text begins with, and what follows its sign.
fn opcode(text: &str) -> Option<(&str, &str)> {
    let (name, rest) = text.split_at(text.find(|c| !is_word(c))?);
    Some((name, rest.trim_start_matches([' ', '\t']).strip_prefix('=')?)).filter(|_| !name.is_empty())
}

/// A value runs on to the next opcode, header or directive, since a path may have spaces.
fn value(text: &str) -> (&str, &str) {
    let begins_next = |(at, c): &(usize, char)| {
        let rest = &text[at + c.len_utf8()..];
        *c == '<'
            || (c.is_whitespace()
                && (opcode(rest).is_some() || rest.starts_with("#define") || rest.starts_with("#include")))
    };
    let (value, rest) = text.split_at(text.char_indices().find(begins_next).map_or(text.len(), |(at, _)| at));
    (value.trim(), rest)
}

/// Line breaks stay, so that lines keep their numbers.
fn without_comments(mut text: &str) -> String {
    let mut kept = String::with_capacity(text.len());
    while let Some((at, _)) = text.match_indices('/').find(|(at, _)| text[at + 1..].starts_with(['/', '*'])) {
        let (before, comment) = text.split_at(at);
        let end = if comment.starts_with("//") {
            comment.find(['\n', '\r'])
        } else {
            comment[2..].find("*/").map(|end| end + 4)
        };
        let (comment, after) = comment.split_at(end.unwrap_or(comment.len()));
        kept.extend([before, " "].into_iter().chain(comment.matches('\n')));
        text = after;
    }
    kept + text
}

impl Reader<'_, '_> {
    fn spend(&mut self, bytes: usize) -> Result<(), String> {
        self.bytes += bytes as u64;
        if self.bytes > TEXT_LIMIT {
            return Err(format!(
                "with its includes and defines it is longer than the limit of {} MB",
                TEXT_LIMIT >> 20
            ));
        }
        Ok(())
    }

    fn file(&mut self, bytes: &[u8]) -> Result<(), Problem> {
        self.spend(bytes.len()).map_err(Problem::new)?;
        let text = without_comments(&decode(bytes));
        for (number, line) in (1..).zip(text.lines()) {
            line.split('\r').try_for_each(|line| self.line(line)).map_err(|why| Problem::at(number, why))?;
        }
        Ok(())
    }

    fn line(&mut self, line: &str) -> Result<(), String> {
        let mut rest = line.trim_start();
        while !rest.is_empty() {
            rest = if let Some(header) = rest.strip_prefix('<') {
                let (name, rest) =
                    header.split_once('>').ok_or_else(|| format!("the header \"{}\" has no end", excerpt(rest)))?;
                self.tokens.push(Token::Header(name.trim().to_lowercase()));
                rest
            } else if let Some(definition) = rest.strip_prefix("#define") {
                let (name, rest) = definition
                    .trim_start()
                    .split_once(char::is_whitespace)
                    .ok_or("#define needs a name and a value")?;
                let (value, rest) = value(rest);
                let value = self.expand(value)?;
                self.defines.insert(name.to_owned(), value);
                rest
            } else if let Some(path) = rest.strip_prefix("#include") {
                let quoted = path.trim_start().strip_prefix('"').and_then(|path| path.split_once('"'));
                let (path, rest) = quoted.ok_or("#include needs a path in quotes")?;
                self.follow(path)?;
                rest
            } else if let Some((name, after)) = opcode(rest) {
                let (value, rest) = value(after);
                let token = Token::Opcode(self.expand(name)?.to_lowercase(), self.expand(value)?);
                self.tokens.push(token);
                rest
            } else {
                // Players pass over stray words, and so libraries have them.
                value(&rest[rest.chars().next().map_or(0, char::len_utf8)..]).1
            }
            .trim_start();
        }
        Ok(())
    }

    fn follow(&mut self, path: &str) -> Result<(), String> {
        let path = self.expand(path)?.replace('\\', "/");
        self.includes += 1;
        if self.open.contains(&path) || self.open.len() == DEEPEST_INCLUDE {
            return Err(format!("\"{path}\" includes itself, in a loop"));
        } else if self.includes > MOST_INCLUDES {
            return Err(format!("it has more than the limit of {MOST_INCLUDES} includes"));
        }
        let bytes = (self.include)(&path)?;
        self.open.push(path);
        let outcome = self.file(&bytes);
        let path = self.open.pop().unwrap_or_default();
        outcome.map_err(|problem| format!("in {path}: {problem}"))
    }

    /// The longest name that is defined wins, so that `$A_v1.wav` works with `$A`.
    fn expand(&mut self, mut text: &str) -> Result<String, String> {
        let mut expanded = String::new();
        while let Some(at) = text.find('$') {
            let (before, rest) = text.split_at(at);
            let longest = 1 + rest[1..].chars().take(LONGEST_NAME).take_while(|&c| is_word(c) && c != '$').count();
            let found =
                (2..=longest).rev().find_map(|length| Some((length, self.defines.get(&rest[..length])?.as_str())));
            let (length, value) = found.unwrap_or((1, "$"));
            expanded.extend([before, value]);
            let added = value.len();
            self.spend(added)?;
            text = &rest[length..];
        }
        Ok(expanded + text)
    }
}
