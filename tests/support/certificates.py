"""Certificates for 127.0.0.1, as NAME.pem and NAME.key in the current folder."""
import ssl
import subprocess


def issue(name, authority=None, key="ec -pkeyopt ec_paramgen_curve:P-256", more=""):
    signer = f"-CA {authority}.pem -CAkey {authority}.key" if authority else ""
    subprocess.run(
        f"openssl req -x509 -newkey {key} -nodes -subj /CN={name} {more} "
        f"-addext subjectAltName=IP:127.0.0.1 -keyout {name}.key -out {name}.pem {signer}".split(),
        check=True, capture_output=True)


def trusting(authority, identity=None):
    """For an HTTPS client."""
    context = ssl.create_default_context(cafile=f"{authority}.pem")
    if identity:
        context.load_cert_chain(f"{identity}.pem", f"{identity}.key")
    return context
