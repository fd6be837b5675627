//! From an address as the user wrote it to what is sent, with its secrets filled in.

use base64::prelude::{BASE64_STANDARD, Engine};
use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use reqwest::Url;
use reqwest::header::{AUTHORIZATION, HeaderMap, HeaderName, HeaderValue};
use stoop_model::text::quoted;

use crate::source::Address;

/// What browsers accept in an address and the standard does not, and which would be sent as it is.
const UNFIT: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');
/// A colon may part the user from the password, and the server gets the two joined by one anyway.
const UNFIT_IN_LOGIN: &AsciiSet = &NON_ALPHANUMERIC.remove(b':');

/// Where a request starts. It has no `Debug`, which would show the secrets.
pub struct Target {
    /// Without a login, which is among the secrets.
    pub url: Url,
    secrets: HeaderMap,
}

impl Target {
    pub fn of(address: &Address) -> Result<Self, String> {
        let written = address.url.split('#').next().unwrap_or_default();
        let url = expand(written, variable, fit_into_url)?;
        let url = Url::parse(&percent_encode(url.as_bytes(), UNFIT).to_string()).ok();
        let mut url = url.filter(|_| !address.has_cut_login()).ok_or(
            "this is not a valid address\n  in a password, write / as %2F, ? as %3F and # as %23",
        )?;
        if !is_web(&url) {
            return Err("only http and https can be fetched".into());
        }
        let mut secrets = HeaderMap::new();
        for (name, value) in &address.headers {
            let value = expand(value, variable, |_, value, _| value.into())?;
            let parsed = name.parse::<HeaderName>().ok().zip(value.parse().ok());
            let (name, value) = parsed.ok_or_else(|| {
                format!("the header {} has a character that HTTP does not allow", quoted(name))
            })?;
            secrets.append(name, value);
        }
        if let Some(login) = take_login(&mut url) {
            secrets.entry(AUTHORIZATION).or_insert(login);
        }
        Ok(Self { url, secrets })
    }

    /// The user's headers and login, unless `url` is on another server.
    pub fn secrets_for(&self, url: &Url) -> HeaderMap {
        if url.origin() == self.url.origin() { self.secrets.clone() } else { HeaderMap::new() }
    }
}

/// Where a `Location` leads from `url`.
pub fn redirected(url: &Url, location: &[u8]) -> Result<Url, String> {
    let next = url.join(&percent_encode(location, UNFIT).to_string());
    let mut next = next.map_err(|_| "it redirects to an invalid address")?;
    next.set_fragment(None);
    Some(next).filter(is_web).ok_or("it redirects to an address that is not http or https".into())
}

fn is_web(url: &Url) -> bool {
    ["http", "https"].contains(&url.scheme())
}

/// Moves `user:password@` from the address into a header's value.
fn take_login(url: &mut Url) -> Option<HeaderValue> {
    let login = format!("{}:{}", url.username(), url.password().unwrap_or_default());
    url.set_username("").and(url.set_password(None)).ok().filter(|()| login != ":")?;
    let login: Vec<u8> = percent_decode_str(&login).collect();
    format!("Basic {}", BASE64_STANDARD.encode(login)).parse().ok()
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok()
}

/// Fills in each `${NAME}` with what `fit` makes of the text before it, its value, and the text
/// after it.
fn expand(
    mut text: &str,
    variable: impl Fn(&str) -> Option<String>,
    fit: impl Fn(&str, &str, &str) -> String,
) -> Result<String, String> {
    let mut expanded = String::new();
    while let Some((before, rest)) = text.split_once("${") {
        let (name, after) = rest.split_once('}').ok_or("a ${ is never closed")?;
        let value = variable(name).filter(|value| !value.is_empty());
        let value =
            value.ok_or_else(|| format!("the environment variable {} is not set", quoted(name)))?;
        expanded += before;
        expanded += &fit(&expanded, value.trim(), after);
        text = after;
    }
    Ok(expanded + text)
}

/// Escapes what would end `value` or change its meaning at its place in an address. Outside a login
/// and a parameter's value, a variable may stand for a longer piece: a path, or a whole query.
fn fit_into_url(before: &str, value: &str, after: &str) -> String {
    const ENDS_OF_HOST: [char; 2] = ['/', '?'];
    let before = before.split_once("://").map_or(before, |(_, rest)| rest);
    let rest_of_host = after.split(ENDS_OF_HOST).next().unwrap_or_default();
    if !before.contains(ENDS_OF_HOST) && rest_of_host.contains('@') {
        return percent_encode(value.as_bytes(), UNFIT_IN_LOGIN).to_string();
    }
    let parameter = before.split_once('?').and_then(|(_, query)| query.rsplit('&').next());
    let special = match parameter {
        Some(parameter) if parameter.contains('=') => "#&+;",
        None if !after.is_empty() => "#?",
        _ => "#",
    };
    // A value that is escaped already stays as it is.
    let is_escape = |at: usize| {
        value
            .as_bytes()
            .get(at + 1..at + 3)
            .is_some_and(|hex| hex.iter().all(u8::is_ascii_hexdigit))
    };
    let fit = |(at, c): (usize, char)| match special.contains(c) || c == '%' && !is_escape(at) {
        true => format!("%{:02X}", u32::from(c)),
        false => c.to_string(),
    };
    value.char_indices().map(fit).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_escaped_for_its_place() {
        for (written, value, sent) in [
            ("h/f?key=${V}&v=1", "a#b+c&d/e=", "h/f?key=a%23b%2Bc%26d/e=&v=1"),
            ("h/f?key=${V}", "a%2Bb 100%", "h/f?key=a%2Bb 100%25"),
            ("h/f?v=1&${V}", "a=1&b=%2B", "h/f?v=1&a=1&b=%2B"),
            ("h/${V}/f", "a#b?c+d", "h/a%23b%3Fc+d/f"),
            ("h/${V}", "a/f?key=1", "h/a/f?key=1"),
            ("${V}/f?mail=a@b", "h:8080", "h:8080/f?mail=a@b"),
            ("me:${V}@h/f", "p@s/s#%41", "me:p%40s%2Fs%23%2541@h/f"),
            ("${V}@h/f", "me:pass", "me:pass@h/f"),
        ] {
            let url = expand(&format!("http://{written}"), |_| Some(value.into()), fit_into_url);
            assert_eq!(url.unwrap(), format!("http://{sent}"));
        }
    }
}
