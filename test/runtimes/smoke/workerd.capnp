using Workerd = import "/workerd/workerd.capnp";

# The command line gives both addresses. Whatever the worker fetches goes to the suite's own server.
const config :Workerd.Config = (
  services = [
    (name = "smoke", worker = (
      modules = [(name = "bundle.js", esModule = embed "bundle.js")],
      compatibilityDate = "2025-09-01",
      globalOutbound = "suite",
    )),
    (name = "suite", external = (http = ())),
  ],
  sockets = [(name = "http", http = (), service = "smoke")],
);
