SwaggerUIBundle({ url: "openapi.yaml", dom_id: "#swagger", validatorUrl: null, defaultModelsExpandDepth: 0 });
