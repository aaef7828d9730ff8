const styleSheet = new CSSStyleSheet();
styleSheet.replaceSync(STYLE);

export const drawWithStyle = (draw) => (component) => {
  const root = component.parentElement instanceof ShadowRoot ? component.parentElement : document;
  if (!root.adoptedStyleSheets.includes(styleSheet)) root.adoptedStyleSheets = [...root.adoptedStyleSheets, styleSheet];
  return draw(component);
};
