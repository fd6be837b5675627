//! Whose certificates are believed.

use std::path::Path;
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{WebPkiServerVerifier, verify_server_name};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme,
};
use rustls_native_certs::{load_certs_from_paths, load_native_certs};
use stoop_model::text::Printable;

const FILE_VARIABLE: &str = "SSL_CERT_FILE";
const FOLDER_VARIABLE: &str = "SSL_CERT_DIR";

/// The certificates that the variables name, and the system's. A file that cannot be read matters
/// only if a server is refused.
fn local_certificates() -> Vec<CertificateDer<'static>> {
    let mut certificates = load_native_certs().certs;
    // Where a variable is set, that has read it in place of the system's.
    if [FILE_VARIABLE, FOLDER_VARIABLE].iter().any(|name| std::env::var_os(name).is_some()) {
        for folder in openssl_probe::candidate_cert_dirs() {
            certificates.extend(load_certs_from_paths(None, Some(folder)).certs);
        }
    }
    certificates
}

/// The client's settings for TLS. Unless it `is_used`, no file is read.
pub fn config(is_used: bool) -> ClientConfig {
    #[allow(
        deprecated,
        reason = "it lacks only post-quantum ciphers, and the default provider takes minutes to compile"
    )]
    let crypto = Arc::new(rustls::crypto::ring::default_provider());
    let local = if is_used { local_certificates() } else { Vec::new() };
    // Mozilla's authorities serve where the system has none.
    let mut roots = RootCertStore { roots: webpki_roots::TLS_SERVER_ROOTS.to_vec() };
    roots.add_parsable_certificates(local.iter().cloned());
    let standard = WebPkiServerVerifier::builder_with_provider(roots.into(), crypto.clone());
    let standard = standard.build().expect("there are always Mozilla's roots");
    ClientConfig::builder_with_provider(crypto)
        .with_safe_default_protocol_versions()
        .expect("ring has ciphers for the default versions")
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(Verifier { standard, local }))
        .with_no_client_auth()
}

/// The standard checks, with one case more, which curl accepts too: a server may show a trusted
/// certificate itself, though that is marked as an authority's. `openssl req -x509` makes those.
#[derive(Debug)]
struct Verifier {
    standard: Arc<WebPkiServerVerifier>,
    local: Vec<CertificateDer<'static>>,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        match self.standard.verify_server_cert(own, intermediates, name, ocsp, now) {
            // The dates are checked before this mark, and the name after it.
            Err(Error::InvalidCertificate(CertificateError::Other(other)))
                if other.0.downcast_ref() == Some(&webpki::Error::CaUsedAsEndEntity) =>
            {
                if !self.local.contains(own) {
                    return Err(CertificateError::UnknownIssuer.into());
                }
                verify_server_name(&ParsedCertificate::try_from(own)?, name)?;
                Ok(ServerCertVerified::assertion())
            }
            verdict => verdict,
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.standard.verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.standard.verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.standard.supported_verify_schemes()
    }
}

/// What went wrong, and for a certificate of unknown origin what to do.
pub fn explain(error: &Error) -> String {
    use CertificateError::{BadSignature, UnknownIssuer};
    if !matches!(error, Error::InvalidCertificate(UnknownIssuer | BadSignature)) {
        return Printable(error).to_string();
    }
    let file = std::env::var_os(FILE_VARIABLE).filter(|file| !file.is_empty());
    let is_useless = |file: &&Path| load_certs_from_paths(Some(file), None).certs.is_empty();
    let advice = match file.as_ref().map(Path::new).filter(is_useless) {
        Some(file) => format!(
            "no certificate in PEM form can be read from {}, which {FILE_VARIABLE} names",
            Printable(file.display())
        ),
        None => format!("add the authority to the system's, or name its file in {FILE_VARIABLE}"),
    };
    format!("the certificate is from an unknown authority; {advice}")
}
