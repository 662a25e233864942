export default async function (workbench) {
  await workbench.open('hover.fpcl', 'port p\nlet decided = p or not p\n');
  await workbench.checked();
  await workbench.hover(2, 18, /Kleene\s*p\s*or\s\(!p\s\+\strue\)\s*Boolean\s*true/);
}
