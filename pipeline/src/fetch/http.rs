//! One conditional download, with redirects and retries. No message here holds a secret.

use std::io::{Read, Write};
use std::sync::Arc;
use std::time::Duration;

use fluent_uri::{Iri, IriRef};
use serde::{Deserialize, Serialize};
use stoop_model::text::{Printable, grouped, quoted};
use tempfile::NamedTempFile;
use ureq::http::{HeaderName, HeaderValue, Response, header};
use ureq::tls::TlsConfig;
use ureq::{Agent, Body};

use crate::error::{BuildError, Result};
use crate::progress::Progress;
use crate::settings::Downloads;
use crate::source::Address;
use crate::store::Store;

/// The waits before the second and the third attempt.
const PAUSES: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(3)];
/// The longest wait that a server can ask for.
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
/// How long a server may be silent.
const PATIENCE: Duration = Duration::from_secs(60);
const MOST_REDIRECTS: usize = 10;

/// What tells a server which version of its file is known.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Validators {
    etag: Option<String>,
    last_modified: Option<String>,
}

#[derive(Debug)]
pub struct Download {
    pub file: NamedTempFile,
    pub bytes: u64,
    pub validators: Validators,
}

/// Why an attempt failed.
enum Fault {
    /// Another may succeed, after at least this wait.
    Passing(String, Duration),
    Lasting(String),
    /// The fault is on this side.
    Local(BuildError),
}

impl From<ureq::Error> for Fault {
    fn from(error: ureq::Error) -> Self {
        use ureq::Error;
        let passing = |cause: &str| Self::Passing(cause.into(), Duration::ZERO);
        match error {
            Error::Timeout(_) => passing("it timed out"),
            Error::HostNotFound => passing("the host is unknown"),
            Error::Io(cause) => passing(&format!("the connection failed: {}", Printable(cause))),
            Error::ConnectionFailed | Error::ConnectProxyFailed(_) => {
                passing("the connection failed")
            }
            Error::Protocol(_) | Error::LargeResponseHeader(..) => {
                passing("the answer is not valid HTTP")
            }
            Error::Rustls(cause) => Self::Lasting(format!("TLS failed: {}", Printable(cause))),
            // The others can repeat the address in full.
            _ => Self::Lasting("the address or the proxy setting is not valid".into()),
        }
    }
}

/// The file at `address`, or `None` if it is the version that is `known`. The inner error is the
/// server's fault.
pub fn get(
    address: &Address,
    known: &Validators,
    settings: &Downloads,
    store: &Store,
    progress: Progress,
) -> Result<std::result::Result<Option<Download>, String>> {
    let request = Request::new(address, known, settings)
        .map_err(|cause| BuildError::input(address, cause))?;
    let mut pauses = PAUSES.into_iter();
    loop {
        let attempt = request.send().and_then(|response| request.save(response, store, progress));
        match (attempt, pauses.next()) {
            (Ok(download), _) => return Ok(Ok(download)),
            (Err(Fault::Local(error)), _) => return Err(error),
            (Err(Fault::Passing(cause, asked)), Some(pause)) => {
                let pause = asked.clamp(pause, LONGEST_PAUSE);
                progress.say(format_args!(
                    "fetch {address}: {cause}; trying again in {} s",
                    pause.as_secs()
                ));
                std::thread::sleep(pause);
            }
            (Err(Fault::Passing(cause, _) | Fault::Lasting(cause)), _) => return Ok(Err(cause)),
        }
    }
}

/// Fills in each `${NAME}` from the environment.
fn expand(mut text: &str) -> std::result::Result<String, String> {
    let mut expanded = String::new();
    while let Some((before, rest)) = text.split_once("${") {
        let (name, after) = rest.split_once('}').ok_or("a ${ is never closed")?;
        let value = std::env::var(name).ok().filter(|value| !value.is_empty());
        let value =
            value.ok_or_else(|| format!("the environment variable {} is not set", quoted(name)))?;
        expanded.extend([before, value.trim()]);
        text = after;
    }
    Ok(expanded + text)
}

/// Escapes what browsers accept in an address, and the standard does not.
fn escaped(url: &str) -> String {
    let escape = |byte: u8| match byte.is_ascii_graphic() && !b"\"<>\\^`{|}".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    url.split('#').next().unwrap_or_default().bytes().map(escape).collect()
}

fn text_of(response: &Response<Body>, name: HeaderName) -> Option<String> {
    response.headers().get(name).map(|value| String::from_utf8_lossy(value.as_bytes()).into())
}

struct Request<'a> {
    agent: Agent,
    address: &'a Address,
    url: Iri<String>,
    secrets: Vec<(HeaderName, HeaderValue)>,
    known: &'a Validators,
    most_bytes: u64,
}

impl<'a> Request<'a> {
    fn new(
        address: &'a Address,
        known: &'a Validators,
        settings: &Downloads,
    ) -> std::result::Result<Self, String> {
        let header = |(name, value): &(String, String)| {
            let parsed = name.parse().ok().zip(expand(value)?.parse().ok());
            parsed.ok_or_else(|| {
                format!("the header {} has a character that HTTP does not allow", quoted(name))
            })
        };
        let url = Iri::parse(escaped(&expand(&address.url)?))
            .map_err(|_| "this is not a valid address")?;
        if !["http", "https"].iter().any(|known| url.scheme().as_str().eq_ignore_ascii_case(known))
        {
            return Err("only http and https can be fetched".into());
        }
        let (limit, patience) = (Some(settings.timeout), Some(settings.timeout.min(PATIENCE)));
        #[allow(
            deprecated,
            reason = "it lacks only post-quantum ciphers, and the default provider takes minutes to compile"
        )]
        let crypto = Arc::new(rustls::crypto::ring::default_provider());
        let config = Agent::config_builder()
            .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(crypto).build())
            .user_agent(concat!("stoop/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_global(limit)
            .timeout_connect(patience)
            .timeout_per_read(patience);
        Ok(Self {
            agent: config.build().new_agent(),
            address,
            url,
            secrets: address
                .headers
                .iter()
                .map(header)
                .collect::<std::result::Result<_, String>>()?,
            known,
            most_bytes: settings.most_bytes,
        })
    }

    /// Follows redirects here, so that no header of the user's goes to another server.
    fn send(&self) -> std::result::Result<Response<Body>, Fault> {
        let origin = |url: &Iri<String>| {
            let server =
                url.authority().map(|a| (a.host().to_ascii_lowercase(), a.port_to_u16().ok()));
            (url.scheme().as_str().to_ascii_lowercase(), server)
        };
        let mut url = self.url.clone();
        for _ in 0..=MOST_REDIRECTS {
            let mut request = self.agent.get(url.as_str());
            for (name, value) in self.secrets.iter().filter(|_| origin(&url) == origin(&self.url)) {
                request = request.header(name, value);
            }
            let conditions = [
                (header::IF_NONE_MATCH, &self.known.etag),
                (header::IF_MODIFIED_SINCE, &self.known.last_modified),
            ];
            for (name, value) in conditions {
                if let Some(value) = value {
                    request = request.header(name, value);
                }
            }
            let response = request.call()?;
            let is_redirect = matches!(response.status().as_u16(), 301..=303 | 307 | 308);
            let Some(location) = text_of(&response, header::LOCATION).filter(|_| is_redirect)
            else {
                return Ok(response);
            };
            let next = IriRef::parse(escaped(&location))
                .ok()
                .and_then(|next| next.resolve_against(&url).ok());
            url =
                next.ok_or_else(|| Fault::Lasting("it redirects to an invalid address".into()))?;
        }
        Err(Fault::Lasting(format!("it redirects more than {MOST_REDIRECTS} times")))
    }

    fn save(
        &self,
        response: Response<Body>,
        store: &Store,
        progress: Progress,
    ) -> std::result::Result<Option<Download>, Fault> {
        let refusal = format!("the server answers {}", response.status());
        match response.status().as_u16() {
            200 => {}
            304 => return Ok(None),
            408 | 429 | 500.. => {
                let asked =
                    text_of(&response, header::RETRY_AFTER).and_then(|wait| wait.parse().ok());
                return Err(Fault::Passing(refusal, Duration::from_secs(asked.unwrap_or(0))));
            }
            _ => return Err(Fault::Lasting(refusal)),
        }
        let validators = Validators {
            etag: text_of(&response, header::ETAG),
            last_modified: text_of(&response, header::LAST_MODIFIED),
        };
        let stated = response.body().content_length().unwrap_or(0);
        let task = progress.task(format!("fetch {}", self.address), stated);
        let (mut body, mut buffer) = (response.into_body().into_reader(), vec![0; 1 << 16]);
        let (mut file, mut bytes) = (store.temporary().map_err(Fault::Local)?, 0);
        while bytes.max(stated) <= self.most_bytes {
            let read = body.read(&mut buffer).map_err(ureq::Error::from)?;
            if read == 0 {
                return Ok(Some(Download { file, bytes, validators }));
            }
            file.write_all(&buffer[..read]).map_err(|cause| Fault::Local(store.failure(cause)))?;
            bytes += read as u64;
            task.advance(read as u64);
        }
        Err(Fault::Lasting(format!(
            "it is larger than the {} bytes of --download-limit",
            grouped(self.most_bytes)
        )))
    }
}
