// The page that describes the API, and lets a reader try it.

import "./theme.js";

/** Swagger UI sends each field of a form, even one that was left empty. The server would take that for an empty file. */
function withoutEmptyParts(request) {
  if (request.body instanceof FormData) {
    for (const [name, value] of [...request.body]) if (value === "") request.body.delete(name);
  }
  return request;
}

SwaggerUIBundle({
  url: "openapi.yaml", dom_id: "#swagger", validatorUrl: null, defaultModelsExpandDepth: -1, tryItOutEnabled: true,
  requestInterceptor: withoutEmptyParts,
});
